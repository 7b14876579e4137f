"""The rules of std.spans on what the real JS and Python SDKs recorded. recordings/record makes the files."""
import collections
import unittest

from monitors import ROOT, run, verdicts

RECORDINGS = ROOT / "tests/runtime/recordings"
RULES = """import std.spans

property order = every node["checkout"] { children match ("SELECT"{6}, "reserve"{2}, "charge"+, "mail") }
property described = every node["SELECT"] { client and any_db_query starts with "SELECT * FROM" and has parent_id }
property explained = every node[error] { status_message == "TimeoutError: no answer" }
property loop = no_n_plus_one(has any_db_query, 5)
property repeats = no_repeated_queries(5)
property storm = no_retry_storm("charge", 3)
property swallowed = no_swallowed_errors
property outliving = no_outliving_children(5ms)
property direct = never_calls("web", "ledger")
property gatekeeper = only_called_by("ledger", "payments")
property upwards = never_reaches("ledger", "web")
property downwards = never_reaches("web", "ledger")
"""
VIOLATED = {"none": "downwards", "loop": "loop repeats downwards", "storm": "storm downwards",
            "swallowed": "swallowed", "outliving": "outliving downwards",
            "shortcut": "direct gatekeeper downwards"}


def violations(name):
    result = run("--output", "json", RECORDINGS / name, rules=RULES)
    return collections.Counter(each for _, each, verdict in verdicts(result) if verdict == "violated")


class Recordings(unittest.TestCase):
    def test_each_fault_breaks_its_rules_in_every_trace_and_no_others(self):
        for pattern in "js-{}.json.gz", "python-{}.pb.gz":
            for fault, properties in VIOLATED.items():
                with self.subTest(pattern.format(fault)):
                    self.assertEqual(violations(pattern.format(fault)), dict.fromkeys(properties.split(), 10))

    def test_the_console_exporters_give_the_same(self):
        for name in "js-console.json.gz", "python-console.json.gz":
            self.assertEqual(violations(name), {"downwards": 2})

    def test_a_warning_tells_the_violations_that_rest_on_a_tie(self):
        rules = ('property tied = no node["root" and children match ("c", _, "b")]\n'
                 'property sure = no node["root" and children match (_*, "a", _*)]\n'
                 'property one_way = every node["root"] { children match ("a", "b", "c") }\n')
        spans = '{"traceId":"1","id":"1","name":"root"}' + "".join(
            f'{{"traceId":"1","id":"{name}","parentId":"1","name":"{name}","timestamp":5}}' for name in "cab")
        result = run("--strict", stdin=spans, rules=rules)
        warned = [line.split(": ")[1] for line in result.stdout.splitlines() if "1 violation rests on a tie" in line]
        self.assertEqual((warned, result.returncode), (["tied", "one_way"], 2))
        self.assertEqual(run(stdin=spans, rules=rules).returncode, 1)
