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
  EXPECT_THAT(
      read("<!DOCTYPE a [<!ENTITY % p SYSTEM 'other.ent'>%p;%p;<!ENTITY reg 'F'>]><a b='&reg;'><a b='&e;'/></a>",
           {{"@b"}}),
      AllOf(StartsWith("[] <a{@b=F}\n"), HasSubstr("&e; is not declared")));
  EXPECT_THAT(read("<a>&nbsp;</a>"), HasSubstr("undefined entity"));
}

TEST(Xml, CapsEntityExpansion) {
  std::string text = "<!DOCTYPE a [<!ENTITY e0 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx'>";
  for (int level = 1; level <= 9; ++level)
    append(text, "<!ENTITY e", level, " '", repeated(concat("&e", level - 1, ';'), 10), "'>");
  EXPECT_THAT(transcript({text + "]><a>&e9;</a>"}, {}), HasSubstr("--max-entity-ratio"));
}

TEST(Xml, SaysWhereItIsMalformed) {
  EXPECT_EQ(read("<a>\n<b></a>"), "[] <a <b\n! 2:6 malformed XML: mismatched tag");
  EXPECT_THAT(read("<a><b>"), EndsWith("the input is cut off, with 2 elements still open"));
  EXPECT_THAT(read("<a>\xE9 </a>"), HasSubstr("--encoding"));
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

TEST(Html, RefusesAPageThatWouldTakeQuadraticTime) {
  EXPECT_THAT(transcript({repeated("<div>", 100'000)}, as(Format::Html)), HasSubstr("--max-html-steps"));
}

TEST(Html, GivesUpOnAPageThatIsSlowInAnotherWay) {
  Scenario scenario = as(Format::Html);
  scenario.options.limits.html_steps = 0;
  EXPECT_THAT(transcript({repeated("<b><div></b>", 100'000)}, scenario), HasSubstr("takes far too long"));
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
