"""What people read: the text report, the summary, JUnit XML and the HTML page."""
import html.parser
import json
import os
import pty
import shutil
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree

from monitors import FOLDER, GOOD, PANIC, ROOT, RULES, execute, line, monitor, records, run, saved

HOSTILE = "</td><script>document.title='run'</script><img src=x onerror=alert(1)>]]>&amp;\"'\x1b[2J\x00\u202e\n"
HOSTILE_TRACE = line("call", HOSTILE, trace=HOSTILE) + line("call", "query", trace=HOSTILE)
DEEP = line("call", "request") + 3 * line("call", "retry") + line("call", "query", size=100)
RECORDINGS = ROOT / "tests/runtime/recordings"
NOON = 1_700_000_000_000_000_000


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


class Explanations(unittest.TestCase):
    def test_a_duration_is_set_against_its_bound(self) -> None:
        rules = "property quick = every node { duration < 100ms and duration > 2us }"
        for length, words in [(123_456_789, "123 ms, over 100 ms"), (100_000_010, "100.00001 ms, over 100 ms"),
                              (100_000_000, "100 ms, exactly the bound"), (1500, "1.5 µs, under 2 µs"),
                              (86_400 * 10**9, "86,400 s, over 100 ms"), (-5, "-5 ns, under 2 µs")]:
            printed = run(stdin=line("call", "query", time=NOON) + line("return", time=NOON + length), rules=rules)
            self.assertIn(f"  node  query {{duration = {words}}} at", printed.stdout.replace(', return.name = ""', ""))

    def test_a_time_is_a_date_or_an_offset(self) -> None:
        for start, words in [(NOON, "2023-11-14T22:13:20.001500Z"), (10**15, "start + 1.5 ms"), (0, "1.5 ms")]:
            printed = run(stdin=line("event", "a", time=start) + line("event", "b", time=start + 1_500_000),
                          rules='property p = no node["b" and time > 5]').stdout
            self.assertIn(f"  node  b {{time = {words}}}\n", printed)

    def test_each_fault_of_a_real_service_is_spelt_out(self) -> None:
        rules = ('import std.spans\nproperty loop = no_n_plus_one("SELECT", 5)\n'
                 'property storm = no_retry_storm("charge", 3)\nproperty swallowed = no_swallowed_errors\n'
                 'property outliving = no_outliving_children(5ms)\n'
                 'property direct = never_calls("ledger", "web") and never_calls("web", "ledger")\n')
        for fault, patterns in {
            "storm": [r'fails no_retry_storm\("charge", 3\)\n  means No span has more than 3 children that are each a '
                      r'failed "charge"', r"charge ×4 \{error = true\}"],
            "swallowed": [r"fails no_swallowed_errors\n  means No span swallows an error.\n +swallows_error: The span",
                          r"charge \{error = true, duration = "],
            "outliving": [r"node  mail", r"above checkout .*, which ended [\d.]+ ms sooner"],
            "shortcut": [r'fails never_calls\("web", "ledger"\)\n', r'above charge \{service = "web"\}'],
        }.items():
            for pattern in patterns:
                self.assertRegex(run(RECORDINGS / f"js-{fault}.json.gz", rules=rules).stdout, pattern)

    def test_a_parent_in_a_log_is_shown_with_its_values(self) -> None:
        printed = run(stdin=line("call", "outer", size=1) + line("event", "inner", size=2),
                      rules="field size: int\nproperty p = no node[size > parent.size]").stdout
        self.assertIn("  above outer {size = 1}\n", printed)


class RelatedNodes(unittest.TestCase):
    RULES = """import std.values
field fd: int
field lock: string
field thread: int
field query: string
property closed = every node["open"] as o { some later node["close" and fd == o.return.fd] }
property answered = answered_within("ask", "reply", fd, 1ms)
property order = lock_order("acquire", "release", thread, lock)
property no_loops = no node["loop"] { some value q of query { at least 5 children[query == q] } }
property mostly_own = every node["request"] { sum(children, duration) <= duration / 2 }
"""

    def assert_says(self, text: str, *lines: str) -> None:
        printed = run("--report", "related.html", stdin=text, rules=self.RULES).stdout
        for wanted in lines:
            self.assertIn(wanted + "\n", printed)

    def test_what_is_missing_is_named_with_its_value(self) -> None:
        self.assert_says(line("call", "open") + line("return", "open", fd=4) + line("event", "close", fd=3)
                         + line("event", "ask", fd=7, time=0) + line("event", "reply", fd=7, time=10**9),
                         '  lacks a later node "close" with fd = 4',
                         '  lacks a later node "reply" with fd = 7, in time')

    def test_both_orders_of_two_locks_are_shown_and_marked(self) -> None:
        steps = ["acquire A 1", "acquire B 1", "release B 1", "release A 1", "acquire B 2", "acquire A 2"]
        text = "".join(line("event", name, lock=lock, thread=thread) for name, lock, thread in map(str.split, steps))
        self.assert_says(text, 'node  acquire {lock = "A", thread = 2}', *(
            f'acquire {{lock = "{lock}", thread = {thread}}} at line {at}, event {at}'
            for lock, thread, at in [("B", 2, 5), ("B", 1, 2), ("A", 1, 1)]))
        self.assertEqual((FOLDER / "related.html").read_text().count("<em>related</em>"), 3)

    def test_the_equal_queries_are_listed(self) -> None:
        text = line("call", "loop") + 5 * (line("event", "sql", query="Q") + line("event", "other"))
        self.assert_says(text, '  with  query = "Q"',
                         *(f'sql {{query = "Q"}} at line {at}, event {at}' for at in range(2, 12, 2)))

    def test_a_total_comes_with_its_largest_parts(self) -> None:
        parts = "".join(line("call", "sql", time=0) + line("return", "sql", time=n * 10**6) for n in (1, 4, 2, 3))
        self.assert_says(line("call", "request", time=0) + parts + line("return", "request", time=10**7),
                         "  with  sum = 10 ms, most of all from\n          sql {duration = 4 ms} at line 4, event 4")


class Slips(unittest.TestCase):
    def warnings(self, rules: str, text: str) -> list[str]:
        return [each[9:] for each in run(stdin=text, rules=rules).stdout.splitlines() if each.startswith("warning: ")]

    def test_a_near_name_is_suggested_and_another_word_is_not(self) -> None:
        slips = {"chekout": "checkout", "opne": "open", "getUser": "get_user", "/user/{id}": "/users/{id}",
                 "proces_paymnet_now": "process_payment_now"}
        others = {"h1": "h2", "read": "head", "unlock_the_door": "lock_the_door", "get": "got", "panic": "other"}
        rules = "property p = no node[name in [" + ", ".join(map(json.dumps, slips | others)) + "]]"
        text = "".join(line("event", name) for name in (slips | others).values())
        self.assertEqual(self.warnings(rules, text),
                         [f'p: no event has the name "{key}"; did you mean "{slips[key]}"?' for key in sorted(slips)])
        self.assertEqual([run(*flags, stdin=text, rules=rules).returncode for flags in ([], ["--strict"])], [0, 2])
        self.assertEqual(self.warnings(rules, text + "".join(line("event", slip) for slip in slips)), [])

    def test_a_name_that_the_rules_have_too_is_no_slip(self) -> None:
        self.assertEqual(self.warnings('property p = some node["item"] or no node["items"]', line("call", "item")), [])

    def test_a_near_key_is_suggested_and_the_other_missing_ones_are_folded(self) -> None:
        names = ["rwos", "size", *(f"f{n}" for n in range(30))]
        rules = "".join(f"field {name}: int\nproperty p_{name} = no node[{name} > 1]\n" for name in names)
        self.assertEqual(self.warnings(rules, line("event", "a", rows=1, args={"size": 1})), [
            'the field `rwos` appears nowhere in the input; did you mean the key "rows"?',
            'the field `size` appears nowhere in the input; did you mean the key "args.size"?',
            "the fields `f0`, `f1`, `f2`, `f3`, `f4` and 25 more appear nowhere in the input; "
            "`nwp show` lists the keys that do"])

    def test_a_fallback_key_goes_unmentioned(self) -> None:
        rules = 'import std.spans\nproperty p = no node[db_system == "x" or legacy_db_system == "x"]'
        for key, count in [("db.system", 0), ("db.system.name", 0), ("other", 1)]:
            found = self.warnings(rules, json.dumps([{"traceId": "1", "id": "1", "tags": {key: "mysql"}}]))
            self.assertEqual((len(found), "legacy" in str(found)), (count, False))


class Github(unittest.TestCase):
    def test_the_line_of_the_rule_is_annotated_once(self) -> None:
        result = run("--output", "github", stdin=line("event", "panic", trace="50%") + PANIC)
        self.assertEqual(result.returncode, 1)
        self.assertEqual([each for each in result.stdout.splitlines() if not each.startswith("::warning ")], [
            '::error file=rules.nwp,line=5,title=calm is violated::at    <stdin>:1, event 1 of trace "50%25"'
            '%0Anode  panic%0Afails no node["panic"]'])

    def test_no_input_can_give_a_command(self) -> None:
        name = "\n::stop-commands::x\r##[error]y"
        result = run("--output", "github", "--all", saved("::notice::.jsonl", line("event", "panic", trace=name)
                                                          + line("call", size=name)))
        self.assertEqual([each.split()[0] for each in result.stdout.splitlines()], ["::error", "::notice", "::error"])
        self.assertIn("error]y", result.stderr)
        self.assertNotRegex(result.stderr, r"(?m)^\s*::|##\[")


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
        self.assertLess(len(source), 200_000)
        for wanted in ("offender size = 100", "afterwards", "more nodes, not shown", "4,997 more traces"):
            self.assertIn(wanted, Page(source).text)

    def test_it_has_the_clock_services_and_errors_though_no_rule_reads_them(self) -> None:
        spans = [{"traceId": "1", "id": str(n), "parentId": str(parent), "name": name, "tags": tags,
                  "timestamp": NOON // 1000 + start, "duration": length, "localEndpoint": {"serviceName": service}}
                 for n, (parent, name, service, start, length, tags) in enumerate([
                     (0, "request", "web", 0, 100_000, {}), (1, "aside", "web", 0, 10_000, {}),
                     (2, "deep", "db", 0, 5000, {}), (1, "panic", "db", 50_000, 25_000, {"error": "true"})], 1)]
        run("--report", "spans.html", stdin=json.dumps(spans))
        source = (FOLDER / "spans.html").read_text()
        for wanted in ("100 ms from 2023-11-14T22:13:20Z", "20 ms40 ms60 ms", "! panic db25 ms"):
            self.assertIn(wanted, Page(source).text)
        self.assertRegex(source, r'"row c1 offends".*<i class=failed style=left:50.0%;width:25.0%>')
        self.assertRegex(source, r'<details open><summary class="row c0".*request.*\n<details><summary.*aside')

    def test_it_changes_no_warning(self) -> None:
        text = line("call", "request", time=1_700_000_000_000, error=[]) + GOOD + line("return", time="noon")
        self.assertEqual(run("--strict", "--report", "quiet.html", stdin=text).returncode, 0)

    def test_a_very_deep_trace_gives_a_small_page(self) -> None:
        run("--report", "deep.html", stdin=50_000 * line("call", "a") + PANIC + 50_000 * line("call", "b"))
        source = (FOLDER / "deep.html").read_text()
        self.assertLess(len(source), 30_000)
        self.assertIn("inside 49,980 more calls", source)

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
