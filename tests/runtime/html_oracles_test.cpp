// Compares the reader of HTML, and the decoders, with Chromium and with html5lib's cases.
#include <unistd.h>

#include <utility>

#include "runtime/input/legacy_decoder.h"
#include "runtime/readers/markup/html/names.h"
#include "runtime/text/escape.h"
#include "runtime/text/rest.h"
#include "runtime/text/utf8.h"
#include "tests/runtime/reading.h"
#include "tests/support/random.h"
#include "tests/support/rounds.h"

namespace nwp::runtime::test {
namespace {

Scenario whole_tree() {
  Scenario scenario = as(Format::Html, {"ns", "text"});
  scenario.options.with_attributes = true;
  scenario.options.encoding = Encoding{};
  return scenario;
}

// Runs a function of browser.cjs on each of `inputs`.
std::vector<std::string> ask_chromium(std::string_view function, const std::vector<std::string>& inputs) {
  const std::filesystem::path folder = std::filesystem::temp_directory_path() / concat("nwp-chromium-", getpid());
  create_directories(folder);
  std::string script = contents_of(NWP_SOURCE_DIR "/tests/runtime/browser.cjs");
  append(script, "answer('", function, "', [");
  for (const std::string& input : inputs) {
    append_json_string(script, input);
    script += ",\n";
  }
  std::ofstream(folder / "ask.js") << script << "]);";
  std::ofstream(folder / "ask.html") << "<!doctype html><meta charset=utf-8><body><script src=ask.js></script>";
  const std::string command =
      concat("cd '", folder.string(),
             "' && timeout 600 chromium --headless --no-sandbox "
             "--disable-background-networking --user-data-dir=profile --dump-dom ask.html >answers 2>log");
  EXPECT_EQ(std::system(command.c_str()), 0) << contents_of(folder / "log");
  const std::string page = contents_of(folder / "answers");
  std::error_code ignored;
  remove_all(folder, ignored);
  std::vector<std::string> answers;
  for (Rest rest = {page}; rest.skip_past("<output>");) {
    std::string& answer = answers.emplace_back();
    for (answer = rest.take_until("%<"); rest.accept("%"); answer += rest.take_until("%<"))
      answer += static_cast<char>(std::stoi(std::string(rest.take(2)), nullptr, 16));
  }
  return answers;
}

// Few names on one page, so that its tags meet.
std::string tag_soup(uint64_t seed) {
  testing::Random random(seed);
  std::vector<std::string_view> names;
  while (names.size() < 9) {
    names.push_back(
        random.chance(25)   ? random.pick<std::string_view>({"a", "b", "i", "nobr", "font", "p", "div", "li"})
        : random.chance(25) ? random.pick<std::string_view>({"table", "tr", "td", "svg", "math", "template"})
        : random.chance(5)  ? random.pick<std::string_view>({"x-card", "clipPath"})
                            : html::kKnownNames[html::known("a") + random.below(html::kKnownCount - html::known("a"))]);
  }
  std::string page(random.pick<std::string_view>(
      {"<!doctype html>", "<!DOCTYPE html PUBLIC '-//W3C//DTD HTML 4.01 Transitional//EN'>", "<!---->"}));
  for (size_t count = random.below(30); count > 0; --count) {
    const std::string_view name = names[random.below(names.size())];
    if (random.chance(25)) {
      page += random.pick<std::string_view>(
          {"x", "y z", " ", "\n", "\r\n", "&amp;", "&notit;", "<!--c-->", "<![CDATA[d]]>", "<", "é"});
    } else if (random.chance(35)) {
      append(page, "</", name, '>');
    } else {
      append(page, '<', name,
             random.chance(75) ? ""
                               : random.pick<std::string_view>({" id=1", " ID='2' color", " type=Hidden",
                                                                " encoding=text/html", " viewbox=0 xlink:href", "/"}),
             '>');
    }
  }
  return page;
}

// The places where Chromium departs from the standard, which docs/documents.md lists.
bool may_mislead_chromium(std::string_view page) {
  const auto has = [page](auto... texts) { return ((page.find(texts) != std::string_view::npos) || ...); };
  const bool has_blanks = has("> ", ">\n", ">\r");
  return has("<search") || (has("<svg") && has("</clipPath", "</foreignobject")) ||
         (has("<template") && has("<base", "<bgsound", "<noframes", "<title", "<form")) ||
         (has_blanks && (has("</body", "</html") ||
                         (has("<template") && has("<tr", "<td", "<th", "<tbody", "<tfoot", "<col", "<caption"))));
}

TEST(Html, AgreesWithChromiumOnTagSoup) {
  std::vector<std::string> pages;
  for (const uint64_t seed : testing::seeds(3000)) pages.push_back(tag_soup(seed));
  std::erase_if(pages, may_mislead_chromium);
  ASSERT_GT(pages.size(), 2400);
  const std::vector<std::string> trees = ask_chromium("eventsOfPage", pages);
  ASSERT_EQ(trees.size(), pages.size());
  for (size_t index = 0; index < pages.size(); ++index)
    EXPECT_EQ(read(pages[index], whole_tree()), trees[index]) << pages[index];
}

// In the order and form of browser.cjs: each sequence that is one whole character, then its text.
std::string characters_of(const CodePage& page) {
  std::string listed;
  const auto add = [&](std::initializer_list<int> codes) {
    const std::string bytes(codes.begin(), codes.end());
    std::string text;
    if (LegacyDecoder(&page).decode(bytes, text) != bytes.size()) return false;
    // Chromium garbles the four codes that mean a letter and an accent.
    if (page.name == "Big5" && text.size() == 4 && text[0] == '\xC3') return true;
    for (const int code : codes) listed += to_hex(code, 2);
    append(listed, '=', text, '\n');
    return true;
  };
  for (int first = 0x80; first <= 0xFF; ++first) {
    if (add({first}) || page.scheme == CodePage::Scheme::SingleByte) continue;
    for (int second = 0x30; second <= 0xFF; ++second) {
      add({first, second});
      for (int third = 0x81; third <= 0xFE; ++third) {
        if (page.scheme == CodePage::Scheme::EucJp && first == 0x8F) add({first, second, third});
        const bool is_four =
            page.name == "gb18030" && second <= '9' && (first <= 0x84 || first == 0x90 || first == 0xE3);
        for (int fourth = '0'; is_four && fourth <= '9'; ++fourth) add({first, second, third, fourth});
      }
    }
  }
  return listed;
}

TEST(Encodings, AgreeWithChromiumOnEveryLabelAndCharacter) {
  std::vector<std::string> names;
  std::vector<std::string> labels;
  for (const CodePage& page : code_pages()) {
    if (page.scheme == CodePage::Scheme::Replacement || page.web_labels == "  ") continue;
    names.push_back(to_lower(page.name));
    for (Rest rest = {page.web_labels}; rest.accept(" ") && !rest.text.empty();)
      labels.emplace_back(rest.take_until(" "));
  }
  const std::vector<std::string> meanings = ask_chromium("encodingOfLabel", labels);
  ASSERT_GT(meanings.size(), 200);
  for (size_t index = 0; index < labels.size(); ++index)
    EXPECT_EQ(to_lower(encoding_of_web_label(labels[index]).value_or(Encoding{}).page->name), meanings[index]);
  const std::vector<std::string> tables = ask_chromium("charactersOfEncoding", names);
  ASSERT_EQ(tables.size(), 36);
  for (size_t index = 0; index < names.size(); ++index) {
    const std::string ours = characters_of(*encoding_of_web_label(names[index]).value_or(Encoding{}).page);
    const size_t same = std::ranges::mismatch(ours, tables[index]).in1 - ours.begin();
    const size_t from = same - std::min<size_t>(same, 20);
    EXPECT_EQ(ours.substr(from, 60), tables[index].substr(from, 60)) << names[index];
  }
}

// Writes a tree in html5lib's notation as a transcript.
class Html5libTree {
 public:
  static std::string events_of(std::string_view tree) {
    Html5libTree reader;
    for (Rest rest = {tree}; rest.accept("\n| ");) reader.lines_.push_back(rest.take(rest.text.find("\n| ")));
    return concat("[]", reader.take_children(0).events, " $");
  }

 private:
  struct Children {
    std::string events;
    std::string first_text;
  };

  static bool is_blank(std::string_view text) { return text.find_first_not_of(kHtmlBlanks) == std::string_view::npos; }

  Children take_children(size_t indent) {
    Children children;
    std::string run;
    bool is_first = true;
    const auto end_run = [&] {
      if (!is_blank(run)) append(children.events, " .#text{text=", run, '}');
      if (std::exchange(is_first, false) && !is_blank(run)) children.first_text = run;
      run.clear();
    };
    while (next_ < lines_.size() && lines_[next_].find_first_not_of(' ') >= indent) {
      Rest line = {lines_[next_++]};
      line.skip(" ");
      const size_t own_indent = lines_[next_ - 1].size() - line.text.size();
      const std::string_view inside = line.text.substr(1, line.text.size() - 2);
      if (line.text.starts_with('"')) {
        run += inside;
      } else if (line.text.starts_with('<') && line.text.ends_with('>')) {
        if (inside.starts_with('!') || inside.starts_with('?')) continue;
        end_run();
        children.events += take_element({inside}, own_indent);
      } else if (line.text != "content") {
        std::string name(line.take(line.text.find("=\"", 1)));
        std::ranges::replace(name, ' ', ':');
        append(children.events, " .@", name, "{text=", line.text.substr(2, line.text.size() - 3), '}');
      }
    }
    end_run();
    return children;
  }

  std::string take_element(Rest name, size_t indent) {
    const std::string_view space = name.accept("svg ")    ? "2000/svg"
                                   : name.accept("math ") ? "1998/Math/MathML"
                                                          : "1999/xhtml";
    const Children children = take_children(indent + 2);
    const std::string event = concat(name.text, "{ns=http://www.w3.org/", space,
                                     children.first_text.empty() ? "" : ",text=", children.first_text, '}');
    return concat(" <", event, children.events, " >", event);
  }

  std::vector<std::string_view> lines_;
  size_t next_ = 0;
};

// html5lib sorts an element's attributes.
std::string with_sorted_attributes(std::string_view events) {
  std::string sorted;
  for (Rest rest = {events}; !rest.text.empty();) {
    sorted += rest.take(rest.text.find(" .@"));
    std::vector<std::string_view> attributes;
    while (rest.text.starts_with(" .@")) attributes.push_back(rest.take(rest.text.find("} ") + 1));
    std::ranges::sort(attributes);
    for (const std::string_view attribute : attributes) sorted += attribute;
  }
  return sorted;
}

TEST(Html, AgreesWithHtml5lib) {
  if (!exists(public_folder("html5lib-trees"))) GTEST_SKIP() << "no " << public_folder("html5lib-trees");
  int compared = 0;
  for (const auto& entry : std::filesystem::directory_iterator(public_folder("html5lib-trees"))) {
    const std::string file = concat("\n\n", contents_of(entry.path()));
    for (Rest rest = {file}; rest.skip_past("\n\n#data");) {
      Rest test = {rest.take(rest.text.find("\n\n#data"))};
      const std::string_view page = test.take(test.text.find("\n#errors\n"));
      const auto has = [&](std::string_view text) { return test.text.find(text) != std::string_view::npos; };
      // A browser fills `selectedcontent` in its live DOM. A blank page is refused on purpose.
      if (has("\n#script-off") || has("\n#document-fragment") || has("<selectedcontent>") ||
          std::ranges::all_of(page, is_space))
        continue;
      test.take(test.text.find("\n#document\n"));
      test.accept("\n#document");
      const std::string_view tree = test.text.substr(0, test.text.find_last_not_of('\n') + 1);
      EXPECT_EQ(with_sorted_attributes(read(page.substr(1), whole_tree())),
                with_sorted_attributes(Html5libTree::events_of(tree)))
          << entry.path().filename() << page;
      ++compared;
    }
  }
  EXPECT_GT(compared, 1450);
  RecordProperty("cases", compared);
}

}  // namespace
}  // namespace nwp::runtime::test
