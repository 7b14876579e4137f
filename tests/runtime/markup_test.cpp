#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

TEST(Xml, GivesNamesNamespacesAndAttributes) {
  EXPECT_EQ(read(R"(<p:a xmlns:p="urn:p" id="7" xml:lang="en"><b p:id="8"/></p:a>)",
                 {{"ns", "@id:int", "@xml:lang", "@p:id"}}),
            "[] <a{ns=urn:p,@id=7,@xml:lang=en} <b{@p:id=8} >b{@p:id=8} >a{ns=urn:p,@id=7,@xml:lang=en} $");
  EXPECT_EQ(read(R"(<a xmlns:p="i:p" p:id="8" idle="9"/>)", {{"@id"}}), "[] <a >a $");
}

TEST(Xml, JoinsARunOfText) {
  EXPECT_EQ(read("<!DOCTYPE a [<!ENTITY e 'E'>]><a>x<!-- c -->&amp;<![CDATA[<]]><?pi?>&e;<b> \n</b>y</a>", {{"text"}}),
            "[] <a{text=x&<E} .#text{text=x&<E} <b >b .#text{text=y} >a{text=x&<E} $");
}

TEST(Xml, MakesEventsOfAttributesOnRequest) {
  EXPECT_EQ(read("<a x='1' y=''>t</a>", {{"text"}, {.with_attributes = true}}),
            "[] <a{text=t} .@x{text=1} .@y{text=} .#text{text=t} >a{text=t} $");
}

TEST(Xml, CountsLinesWithEveryLineEnd) {
  for (const std::string_view end : {"\n", "\r\n", "\r"}) {
    const std::string gap = repeated(end, 70);
    EXPECT_EQ(read(concat("<a>", gap, "<b", gap, "></b>", end, "t</a>"), {.with_places = true}),
              "[] <a@1 <b@71 >b@141 .#text@142 >a@142 $");
  }
}

TEST(Xml, LoadsNothingFromOutside) {
  EXPECT_THAT(read("<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><a>&e;</a>"),
              HasSubstr("nothing outside the input is loaded"));
  EXPECT_THAT(read("<!DOCTYPE a SYSTEM 'other.dtd'><a>&e;</a>"), HasSubstr("&e; is not declared"));
}

TEST(Xml, DropsNoEntityThatAnOuterDtdMightDeclare) {
  const std::string doctype = "<!DOCTYPE a SYSTEM 'other.dtd' [<!ENTITY copy 'mine'><!ENTITY bad '&e;'>]>";
  EXPECT_EQ(read(doctype + "<a b='&eacute;&LT;&copy;&amp;&#65;'>&euro;&AMP;</a>", {{"@b", "text"}}),
            "[] <a{@b=é<mine&A,text=€&} .#text{text=€&} >a{@b=é<mine&A,text=€&} $");
  for (const std::string_view element : {"<a b='x&e;'/>", "<a b='&bad;'/>", "<a>&bad;</a>"}) {
    EXPECT_THAT(read(concat(doctype, element)), HasSubstr("&e; is not declared"));
  }
  EXPECT_THAT(read("<a>&nbsp;</a>"), HasSubstr("&nbsp; is not declared"));
  for (const std::string_view subset :
       {"<!ATTLIST a b CDATA 'x&e;y'>", "<!ENTITY % p \"<!ATTLIST a b CDATA '&e;'>\">%p;"}) {
    EXPECT_THAT(read(concat("<!DOCTYPE a SYSTEM 'other.dtd' [", subset, "]><a/>")), HasSubstr("&e; is not declared"));
  }
}

TEST(Xml, IgnoresDeclarationsAfterAnUnreadPartOfItsDtd) {
  const std::string start = "<!DOCTYPE a [<!ENTITY early 'E'><!ENTITY % p SYSTEM 'other.ent'>";
  const std::string doctype = start + "%p;<!ENTITY late 'L'><!ATTLIST a c CDATA 'C'>]>";
  EXPECT_EQ(read(doctype + "<a b='&early;'/>", {{"@b", "@c"}}), "[] <a{@b=E} >a{@b=E} $");
  EXPECT_THAT(read(doctype + "<a b='&late;'/>"), AllOf(HasSubstr("&late;"), HasSubstr("do not count")));
  EXPECT_THAT(read(start + "<!ENTITY % d \"<!ENTITY e 'x&#37;p;y'>\">%d;]><a>&e;</a>"), HasSubstr("in another file"));
}

TEST(Xml, HasTheNamesOfTheFifthEdition) {
  EXPECT_EQ(transcript({"<ሰላም 𐐀='1'></ሰላም>"}, {{"@𐐀"}}), "[] <ሰላም{@𐐀=1} >ሰላም{@𐐀=1} $");
  EXPECT_THAT(read("<!DOCTYPE a []><a><ሰላም/></a>"), AllOf(HasSubstr("U+1230"), HasSubstr("fourth edition")));
}

TEST(Xml, NamesTheVeryCauseOfARefusal) {
  const std::pair<std::string_view, std::string_view> refusals[] = {
      {"<a>\n\x1B[31m</a>", "the control character U+001B (escape"},
      {"<a b='\xEF\xBF\xBE'/>", "the noncharacter U+FFFE"},
      {"<?xml version='1.1'?><a>&#x1;</a>", "&#x1; refers to a character that XML 1.0 does not allow; version 1.1"},
      {"<?xml encoding='UTF-8'?><a/>", "must have a version"},
      {"<a x:href='1'/>", "the prefix \"x\" is not declared"},
      {"<a><b xmlns:x='u'/><x:b/></a>", "the prefix \"x\" is not declared"},
      {"<a xmlns:x='u' xmlns:y='u' x:b='' y:b=''/>", ":b\" is repeated"},
      {"<a b='' b=''/>", "the attribute \"b\" is repeated"},
      {"<a>Q&A </a>", "a plain ampersand is written &amp;"},
      {"<a>1 < 2</a>", "a plain < is written &lt;"},
      {"<a b=1/>", "needs quotes"},
      {"<a><!-- -- --></a>", "a comment cannot hold --"},
      {"<a/><a/>", "outside the root element"},
  };
  for (const auto& [text, cause] : refusals) {
    for (const Scenario& way : equivalent_scenarios({})) EXPECT_THAT(transcript({text}, way), HasSubstr(cause));
  }
}

TEST(Xml, CapsEntityExpansion) {
  std::string text = "<!DOCTYPE a [<!ENTITY e0 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'>";
  for (int level = 1; level <= 9; ++level)
    append(text, "<!ENTITY e", level, " '", repeated(concat("&e", level - 1, ';'), 10), "'>");
  EXPECT_THAT(transcript({text + "]><a>&e9;</a>"}, {}), HasSubstr("--max-entity-ratio"));
}

TEST(Xml, SaysWhereItIsMalformed) {
  EXPECT_EQ(read("<a>\n<b></a>"), "[] <a <b\n! 2:6 malformed XML: mismatched tag </a>, while <b> from line 2 is open");
  EXPECT_THAT(read("<a><b>"), EndsWith("the input is cut off, with 2 elements still open"));
  EXPECT_THAT(transcript({"<!-- -->\n<a>\xE9 </a>"}, {}), AllOf(HasSubstr("! 2:4 "), HasSubstr("--encoding")));
}

TEST(Html, IsTheTreeOfABrowser) {
  EXPECT_EQ(read("<!doctype html><p>a<p><B>b</p>c<table><td><svg><foreignobject/></svg>"),
            "[] <html <head >head <body <p .#text >p <p <b .#text >b >p <b .#text <table <tbody <tr <td <svg "
            "<foreignObject >foreignObject >svg >td >tr >tbody >table >b >body >html $");
}

TEST(Html, KeepsControlsAndReplacesHugeReferencesAsABrowserDoes) {
  for (const Format format : {Format::Html, Format::Tags}) {
    EXPECT_THAT(
        read("<a\x01 b='\x01j\xC2\x85'>\x7F&#4294967361;&#xEEEEEEEEE;&#0000000065;", as(format, {"@b", "text"})),
        HasSubstr("<a\x01{@b=\x01j\xC2\x85,text=\x7F��A}"));
  }
}

TEST(Html, ReadsDeepPagesWithNoSearch) {
  Scenario scenario = as(Format::Html);
  scenario.options.limits.html_steps = 0;
  for (const std::string_view part : {"<div>", "<span></p>", "<table><td>", "<ul><li>", "<svg>", "<template>"}) {
    EXPECT_THAT(transcript({repeated(part, 20'000)}, scenario), EndsWith(">html $")) << part;
  }
}

TEST(Html, RefusesAPageThatWouldTakeQuadraticTimeOrMemory) {
  Scenario scenario = as(Format::Html);
  scenario.options.limits.html_steps = 1'000'000;
  EXPECT_THAT(transcript({"<p><button>" + repeated("<div>", 20'000)}, scenario), HasSubstr("--max-html-steps"));
  std::string unclosed = "<p>";
  for (int id = 0; id < 400; ++id) append(unclosed, "<b id=", id, '>');
  EXPECT_THAT(transcript({unclosed + repeated("<p>x", 5000)}, as(Format::Html)), HasSubstr("would be copied"));
}

TEST(Markup, LimitsValuesThatNoFieldWants) {
  for (const Format format : {Format::Xml, Format::Tags}) {
    Scenario scenario = as(format);
    scenario.options.limits.value_bytes = 300;
    const auto page = [](size_t attribute, size_t text) {
      return concat("<a b='", std::string(attribute, 'x'), "'>", std::string(text, 'x'), "</a>");
    };
    EXPECT_EQ(read(page(300, 300), scenario), "[] <a .#text >a $");
    EXPECT_THAT(transcript({page(301, 1)}, scenario), HasSubstr("--max-value-bytes"));
    EXPECT_THAT(transcript({page(1, 301)}, scenario), HasSubstr("--max-value-bytes"));
  }
}

TEST(Html, DecodesAsThePageDeclares) {
  for (const Format format : {Format::Html, Format::Tags}) {
    EXPECT_THAT(read("<meta charset=ISO-8859-1><p>\xE9\x80", as(format, {"text"})), HasSubstr(".#text{text=é€}"));
    EXPECT_THAT(read("<p>\xE9", as(format)), HasSubstr("--encoding"));
  }
}

TEST(Html, FindsItsEncodingAsThePrescanDoes) {
  for (const std::string& head : std::vector<std::string>{
           "<META CONTENT='text/html; charset = \"KOI8-R\"' http-equiv=Content-Type>",
           "<meta/charset=koi8-r charset=gbk>",
           "<!-- <meta charset=gbk> --><a title='<meta charset=gbk>'><meta charset=' koi8 '>",
           "<meta content='charset=gbk'><meta charset=unknown><meta charset=koi8-r>",
           concat("<script>", std::string(2000, ' '), "'<meta charset=gbk>'</script><meta charset=koi8-r>")}) {
    EXPECT_THAT(read(head + "<p>\xC4\xC1", as(Format::Html, {"text"})), HasSubstr("<p{text=да}")) << head;
  }
  EXPECT_THAT(read("<meta charset=utf-16><p>é", as(Format::Html, {"text"})), HasSubstr("<p{text=é}"));
  EXPECT_THAT(read("<meta charset=iso-2022-jp><p>\x1B$B<B\x1B(B", as(Format::Html, {"text"})),
              HasSubstr("<p{text=実}"));
  EXPECT_THAT(read("<meta charset=iso-2022-kr><p>", as(Format::Html)), HasSubstr("browsers refuse"));
}

TEST(Tags, AreAsWritten) {
  EXPECT_EQ(read("<P a=1 A=2><br><x/></b>t<i", as(Format::Tags, {"@a"})),
            "[] <p{@a=1} <br >br <x >x >b .#text $\n# dropped 1 tag cut off by the end of the file\n# dropped 1 "
            "repeated attribute");
}

TEST(Tags, SeeNoTagsInRawText) {
  const Scenario scenario = as(Format::Tags);
  EXPECT_EQ(read("<script><a><!--<script></script>--></script><title><b></title>", scenario),
            "[] <script .#text >script <title .#text >title $");
  EXPECT_EQ(read("<svg><style><a></a></style></svg>", scenario), "[] <svg <style <a >a >style >svg $");
}

}  // namespace
}  // namespace nwp::runtime::test
