#include "runtime/monitor/flags.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kHelpColumn = 26;
constexpr std::string_view kSizeSuffixes = "KMG";

std::optional<uint64_t> parse_amount(std::string_view text) {
  uint64_t number = 0;
  const auto [end, problem] = std::from_chars(text.begin(), text.end(), number);
  if (problem != std::errc()) return std::nullopt;
  if (end == text.end()) return number;
  const size_t suffix = kSizeSuffixes.find(*end);
  if (end + 1 != text.end() || suffix == std::string_view::npos) return std::nullopt;
  if (__builtin_mul_overflow(number, uint64_t{1024} << (10 * suffix), &number)) return std::nullopt;
  return number;
}

std::string amount_text(uint64_t number) {
  constexpr uint64_t kMebi = 1 << 20;
  if (number != 0 && number % (1024 * kMebi) == 0) return concat(number / (1024 * kMebi), 'G');
  return number != 0 && number % kMebi == 0 ? concat(number / kMebi, 'M') : concat(number);
}

}  // namespace

void Flags::add_heading(std::string_view heading) { append(help_, '\n', heading, ":\n"); }

void Flags::add_switch(std::string_view name, std::string_view help, bool& given) {
  add_value(name, "", help, [&given](std::string_view) { given = true; });
}

void Flags::add_value(std::string_view name, std::string_view placeholder, std::string_view help, Setter set) {
  flags_.push_back({name, !placeholder.empty(), std::move(set)});
  std::string usage = concat("  ", name, ' ', placeholder);
  usage.resize(std::max(kHelpColumn, usage.size() + 1), ' ');
  append(help_, usage, help, '\n');
}

void Flags::add_text(std::string_view name, std::string_view placeholder, std::string_view help, std::string& text) {
  add_value(name, placeholder, help, [&text](std::string_view value) {
    if (value.empty()) throw UsageError{"some text"};
    text = value;
  });
}

void Flags::add_rest(std::string_view name, std::string_view placeholder, std::string_view help,
                     std::vector<std::string>& words) {
  add_value(name, placeholder, help, [&words](std::string_view word) { words.emplace_back(word); });
  flags_.back().takes_rest = true;
}

void Flags::add_number(std::string_view name, std::string_view help, uint64_t& number, uint64_t least, uint64_t most) {
  add_value(name, "N", concat(help, " (default ", amount_text(number), ')'), [=, &number](std::string_view text) {
    const std::optional<uint64_t> amount = parse_amount(text);
    if (!amount || *amount < least || *amount > most) {
      throw UsageError{concat("a whole number from ", least, most == ~uint64_t{0} ? "" : " to " + amount_text(most),
                              ", which may end in K, M or G")};
    }
    number = *amount;
  });
}

const Flags::Flag& Flags::flag_named(std::string_view name) const {
  if (name == "-h") name = "--help";
  const Flag* nearest = nullptr;
  size_t longest = 4;  // a shorter common start suggests nothing
  for (const Flag& flag : flags_) {
    if (flag.name == name) return flag;
    const size_t common =
        std::mismatch(name.begin(), name.end(), flag.name.begin(), flag.name.end()).first - name.begin();
    if (common > longest) {
      longest = common;
      nearest = &flag;
    }
  }
  throw UsageError{concat("unknown option ", abridged(name),
                          nearest != nullptr ? concat("; did you mean ", nearest->name, '?') : "; --help lists them")};
}

std::vector<std::string> Flags::parse(int argc, char** argv) const {
  std::vector<std::string> others;
  for (int at = 1; at < argc; ++at) {
    const std::string_view argument = argv[at];
    if (argument == "--") {
      others.insert(others.end(), argv + at + 1, argv + argc);
      break;
    }
    if (argument.size() < 2 || argument[0] != '-') {
      others.emplace_back(argument);
      continue;
    }
    const size_t equals = argument.find('=');
    const Flag& flag = flag_named(argument.substr(0, equals));
    std::string_view value;
    if (equals != std::string_view::npos) {
      if (!flag.takes_value) throw UsageError{concat(flag.name, " takes no value")};
      value = argument.substr(equals + 1);
    } else if (flag.takes_value) {
      if (flag.takes_rest && at + 1 < argc && argv[at + 1] == std::string_view("--")) ++at;
      if (++at == argc) throw UsageError{concat(flag.name, " needs a value")};
      value = argv[at];
    }
    try {
      flag.set(value);
      while (flag.takes_rest && at + 1 < argc) flag.set(argv[++at]);
    } catch (const UsageError& error) {
      throw UsageError{concat(flag.name, " cannot be ", in_quotes(value), "; expected ", error.message)};
    }
  }
  return others;
}

void add_format_flags(Flags& flags, ReadOptions& options) {
  flags.add_value("--input", "FORMAT", format_names(), [&options](std::string_view name) {
    options.format = format_named(name);
    if (!options.format) throw UsageError{"one of " + format_names()};
  });
  flags.add_value("--encoding", "NAME", "the encoding of files with no byte-order mark, such as windows-1252",
                  [&options](std::string_view name) {
                    options.encoding = encoding_named(name);
                    if (!options.encoding) throw UsageError{"a name such as utf-8, utf-16, latin1 or shift_jis"};
                  });
}

void add_limit_flags(Flags& flags, Limits& limits) {
  flags.add_heading("Limits");
  flags.add_number("--max-depth", "open calls, or levels of nesting", limits.depth, 1);
  flags.add_number("--max-value-bytes", "one value, or one page of html", limits.value_bytes, Limits::kLeastValueBytes,
                   Limits::kMostValueBytes);
  flags.add_number("--max-unpack-ratio", "growth by gzip or zstd, past 1 GiB", limits.unpack_ratio, 1);
  flags.add_number("--max-entity-ratio", "growth by XML entities, past 8 MiB", limits.entity_ratio, 1);
  flags.add_number("--max-html-steps", "work on html that nests unusually deeply", limits.html_steps, 0);
}

}  // namespace nwp::runtime
