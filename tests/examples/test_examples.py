"""The case studies of examples/, compiled and run on their inputs and on real files."""
import functools
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
NWP = os.environ.get("NWP", ROOT / "build/bin/nwp")
PUBLIC = Path(os.environ.get("NWP_SHARED_DIR", ROOT.parent / "shared")) / "public"
SCRATCH = tempfile.TemporaryDirectory()


def tearDownModule():
    SCRATCH.cleanup()


@functools.cache
def monitor(rules):
    """Builds an example, by its path, or the text of a file."""
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    if not isinstance(rules, Path):
        (folder / "rules.nwp").write_text(rules)
        rules = folder / "rules.nwp"
    subprocess.run([NWP, "build", rules, "-o", folder / "monitor"], check=True)
    return folder / "monitor"


class ExampleTest(unittest.TestCase):
    def violations(self, rules, path="-", stdin=""):
        """For each violated property, the event that decides it."""
        result = subprocess.run([monitor(rules), "--output", "json", path], input=stdin, capture_output=True, text=True)
        lines = [json.loads(line) for line in result.stdout.splitlines()]
        found = {line["property"]: line["event"] for line in lines if line["verdict"] == "violated"}
        self.assertTrue(lines, result.stderr)
        self.assertEqual(result.returncode, 1 if found else 0, result.stderr)
        return found


class CaseStudies(ExampleTest):
    def test_each_has_an_input_that_passes_and_one_that_fails(self):
        for rules, expected in {
            "fibonacci/contracts.nwp": {"output_at_least_input": 9},
            "html-filter/filter.nwp": {"well_formed": 7, "harmless_images": 13, "scriptless": 15},
            "n-plus-one/requests.nwp": {"no_request_loop": 10},
            "xml-schema/people.nwp": {"valid": 11},
        }.items():
            with self.subTest(rules):
                [passing], [failing] = ((EXAMPLES / rules).parent.glob(stem + ".*") for stem in ("passing", "failing"))
                self.assertEqual(self.violations(EXAMPLES / rules, passing), {})
                self.assertEqual(self.violations(EXAMPLES / rules, failing), expected)

    def test_the_result_of_fib_is_less_than_its_argument_for_2_3_and_4(self):
        trace = subprocess.check_output([sys.executable, EXAMPLES / "fibonacci/fib.py", "8"], text=True)
        result = subprocess.run([monitor(EXAMPLES / "fibonacci/contracts.nwp"), "--output", "json", "--all"],
                                input=trace, capture_output=True, text=True)
        events = [json.loads(line) for line in trace.splitlines()]
        offenders = [line for line in map(json.loads, result.stdout.splitlines()) if "offender" in line]
        self.assertEqual({line["property"] for line in offenders}, {"output_at_least_input"})
        self.assertEqual(sorted(line["offender"] for line in offenders),
                         [at + 1 for at, each in enumerate(events) if each["kind"] == "call" and 2 <= each["x"] <= 4])

    def test_the_bank_has_two_faults_until_it_is_fixed(self):
        for flags, violated in ([], {"files", "locks"}), (["--fixed"], set()):
            trace = subprocess.check_output([sys.executable, EXAMPLES / "files-and-locks/bank.py", *flags], text=True)
            self.assertEqual(set(self.violations(EXAMPLES / "files-and-locks/rules.nwp", stdin=trace)), violated)

    def test_the_filter_sees_through_the_usual_disguises(self):
        for page, violated in {
            "<SCRIPT>x</SCRIPT>": {"scriptless"},
            "<svg><script/></svg>": {"scriptless"},
            "<img/src=x/ OnError=go()>": {"harmless_images"},
            '<img src="&#106;ava&Tab;script&colon;go()">': {"harmless_images"},
            "<b><i></b></i>": {"well_formed"},
            '<p title="<script>"><!-- <script> -->&lt;script></p><textarea><script></textarea>': set(),
        }.items():
            self.assertEqual(set(self.violations(EXAMPLES / "html-filter/filter.nwp", stdin=page)), violated, page)


@unittest.skipUnless(PUBLIC.is_dir(), "the shared files are not here")
class RealFiles(ExampleTest):
    def test_n_plus_one_tells_serial_requests_from_concurrent_ones(self):
        rules = EXAMPLES / "n-plus-one/requests.nwp"
        self.assertEqual(set(self.violations(rules, PUBLIC / "otlp/hotrod-serial.json")), {"no_request_loop"})
        self.assertEqual(self.violations(rules, PUBLIC / "otlp/hotrod-concurrent.json"), {})

    def test_a_schema_for_test_reports(self):
        rules = """import std.xml
            input xml with attributes
            let outcome = element("failure") or element("error") or element("skipped")
            let case = element("testcase") and attribute("@name", ".+") and optional(outcome)
            let suite = element("testsuite") and attribute("@tests", r"\\d+") and every child["testcase"] { case }
            property report = document(element("testsuites") and only(suite))
            property green = no node[element("failure")]"""
        self.assertEqual(set(self.violations(rules, PUBLIC / "xml/junit-pulsar.xml")), {"green"})
        self.assertEqual(self.violations(rules, PUBLIC / "xml/rss-latin1.xml"), {"report": 1})
