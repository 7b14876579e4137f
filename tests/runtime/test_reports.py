"""What people read: the text report, the summary, JUnit XML and the HTML page."""
import html.parser
import json
import os
import pty
import shutil
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree

from monitors import FOLDER, GOOD, PANIC, RULES, execute, line, monitor, records, run, saved

HOSTILE = "</td><script>document.title='run'</script><img src=x onerror=alert(1)>]]>&amp;\"'\x1b[2J\x00\u202e\n"
HOSTILE_TRACE = line("call", HOSTILE, trace=HOSTILE) + line("call", "query", trace=HOSTILE)
DEEP = line("call", "request") + 3 * line("call", "retry") + line("call", "query", size=100)


def on_terminal(text: str, **environment: str) -> bytes:
    controller, terminal = pty.openpty()
    subprocess.run([monitor()], input=text.encode(), stdout=terminal, env={"TERM": "xterm", **environment})
    os.close(terminal)
    with open(controller, "rb", buffering=0) as screen:
        return screen.read(1 << 16)


class Text(unittest.TestCase):
    def test_a_violation_is_explained(self) -> None:
        self.assertEqual(run(saved("deep.jsonl", "\n" + DEEP)).stdout, """\
violated queries (rules.nwp:4)
  A query is small, and part of a request.
  at    deep.jsonl:6, event 5
  path  request > retry ×3 > query
  node  query {size = 100}
  fails size < 100

queries  violated  every node["query"]: 1 node
calm     holds
1 of 2 properties violated; 1 trace, 5 events
""")

    def test_a_rule_with_no_offender_names_the_deciding_event(self) -> None:
        result = run(stdin=2 * line("event", "charge", size=7), rules="field size: int\n"
                     "property once = at most 1 node[size > 5]")
        self.assertIn("  event charge {size = 7}\n", result.stdout)

    def test_a_span_is_named_by_its_id(self) -> None:
        self.assertIn("<stdin>:1, span 00ab, event 1 of trace 0c",
                      run(stdin='[{"traceId":"0C","id":"00ab","name":"panic"}]').stdout)

    def test_repeats_are_folded_unless_all_are_wanted(self) -> None:
        text = "".join(line("event", "panic", trace=f"t{n}") for n in range(1000))
        folded = run(saved("many.jsonl", text)).stdout
        self.assertLess(len(folded.splitlines()), 30)
        self.assertIn("violated in 1,000 of 1,000 traces", folded)
        self.assertEqual(run("--all", "many.jsonl").stdout.count("\noffender calm at many.jsonl:"), 1000)

    def test_a_very_deep_path_stays_short(self) -> None:
        result = run(stdin=50_000 * (line("call", "a") + line("call", "b")) + PANIC)
        self.assertIn("  path  (99,995 more) > b > a > b > a > b\n", result.stdout)

    def test_warnings(self) -> None:
        result = run(stdin=line("event", "other"))
        self.assertEqual(result.returncode, 0)
        self.assertIn("warning: the field `size` appears nowhere", result.stdout)
        self.assertIn('warning: queries: `every node["query"]` applied to no node', result.stdout)
        self.assertNotIn("warning", run(stdin=GOOD).stdout)

    def test_a_rule_about_order_is_warned_of_overlapping_siblings(self) -> None:
        rules = 'property order = every node["a"] { some later sibling["b"] }\nproperty other = some node["a"]'
        for duration, warned in [(5, False), (6, True)]:
            spans = [{"traceId": "1", "id": name, "name": name, "timestamp": start, "duration": duration}
                     for name, start in [("a", 0), ("b", 5)]]
            printed = run(stdin=json.dumps(spans), rules=rules).stdout
            self.assertEqual("warning: order: it is about order" in printed, warned)
            self.assertNotIn("warning: other", printed)

    def test_colour_is_for_terminals_that_want_it(self) -> None:
        self.assertIn(b"\x1b[1;31mviolated\x1b[0m", on_terminal(PANIC))
        self.assertNotIn(b"\x1b", on_terminal(PANIC, NO_COLOR="1"))

    def test_names_cannot_steer_a_terminal(self) -> None:
        result = run("--all", saved("a\x1b[2J.jsonl", HOSTILE_TRACE + line("call", size=HOSTILE)))
        self.assertIn("violated", result.stdout)
        self.assertNotRegex(result.stdout + result.stderr, "[\x00\x1b\u202e]")

    def test_names_come_back_unchanged_from_json(self) -> None:
        self.assertEqual({each["trace"] for each in records(run("--output", "json", "--all", stdin=HOSTILE_TRACE))},
                         {HOSTILE})


class Junit(unittest.TestCase):
    def cases(self, text: str) -> dict[str, list[str]]:
        suite = ElementTree.fromstring(run("--output", "junit", "--all", stdin=text).stdout)[0]
        for count, path in [("tests", "testcase"), ("failures", "*/failure"), ("errors", "*/error"),
                            ("skipped", "*/skipped")]:
            self.assertEqual(int(suite.attrib[count]), len(suite.findall(path)))
        return {case.attrib["name"]: [child.tag for child in case if child.tag != "system-out"]
                for case in suite.iter("testcase")}

    def test_each_property_is_a_test(self) -> None:
        self.assertEqual(self.cases(HOSTILE_TRACE), {"queries": ["failure"], "calm": []})

    def test_bad_input_is_an_error_and_passes_nothing(self) -> None:
        self.assertEqual(self.cases(GOOD + line("end") + PANIC + line("call", size=HOSTILE)),
                         {"queries": ["skipped"], "calm": ["failure"], "(input)": ["error"]})


class Page(html.parser.HTMLParser):
    def __init__(self, source: str) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.text = ""
        self.feed(source)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.add(tag)

    def handle_data(self, data: str) -> None:
        self.text += data


class Html(unittest.TestCase):
    def test_it_shows_the_nodes_around_a_violation_and_stays_small(self) -> None:
        text = 20_000 * GOOD + DEEP + line("event", "afterwards") + 20_000 * GOOD
        text += "".join(line("event", "panic", trace=n) for n in range(5000))
        self.assertEqual(run("--report", "big.html", "--all", "--output", "json", stdin=text).returncode, 1)
        source = (FOLDER / "big.html").read_text()
        self.assertLess(len(source), 30_000)
        for wanted in ("query offender decided here size = 100", "afterwards", "events not shown", "4,997 more traces"):
            self.assertIn(wanted, Page(source).text)

    @unittest.skipUnless(shutil.which("chromium"), "Chromium is not installed")
    def test_hostile_names_stay_text_in_a_browser(self) -> None:
        run("--report", "hostile.html", "--all", saved("<b>.jsonl", HOSTILE_TRACE + line("call", size=HOSTILE)),
            rules=RULES.replace("A query", "<script>A</script> query"))
        page = Page(execute("chromium", "--headless", "--no-sandbox", "--disable-background-networking",
                            f"--user-data-dir={FOLDER / 'profile'}", "--dump-dom",
                            (FOLDER / "hostile.html").as_uri()).stdout)
        self.assertFalse(page.tags & {"script", "img"})
        for wanted in ("1 of 2 properties violated", "</td><script>document.title='run'</script>", "<b>.jsonl",
                       "<script>A</script> query"):
            self.assertIn(wanted, page.text)
