"""`nwp init`."""
import json
import unittest

from monitors import FOLDER, GOOD, NWP, ROOT, execute, line, run, saved

ODD = 'x"\n\\ #\x1b'


class Init(unittest.TestCase):
    def rules_for(self, *arguments, stdin=""):
        result = execute(NWP, "init", "-o", "-", *arguments, stdin=stdin)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(execute(NWP, "fmt", "-", stdin=result.stdout).stdout, result.stdout)
        return result.stdout

    def test_what_it_writes_holds_on_each_kind_of_input(self):
        for text, flags, wanted in [
            (line("call", ODD, time=0, balanced=1) + line("event", "lock") + line("event", "unlock")
             + line("return", ODD, time=3_000_000), [], ['locks_paired("lock", "unlock")', "duration > 10ms"]),
            ('{"ev":"in","name":"a"}', ["--with", "kind=ev", "--with", "call=in"],
             ['input events with kind = "ev", call = "in"', "# property every_call_returns"]),
            ('[{"ph":"X","ts":1,"dur":1,"name":"a","args":{"n":1}}]', [], ["input chrome", 'int from "args.n"']),
            ("<feed><entry id='1'/></feed>", [], ['document(only("entry"))']),
            ("<!doctype html><a href=javascript:x onclick=y><script></script>", [],
             ["with attributes", "# property scriptless", "\nproperty not_empty"]),
            (json.dumps({"id": 1, ODD: []}), ["--input", "json"], ['required("id", is_number)']),
        ]:
            with self.subTest(text):
                rules = self.rules_for(*flags, "-", stdin=text)
                for piece in wanted:
                    self.assertIn(piece, rules)
                self.assertEqual(run(stdin=text, rules=rules).returncode, 0)

    def test_a_rule_that_fails_is_a_comment_that_says_where(self):
        healthy, faulty = (ROOT / f"tests/runtime/recordings/js-{fault}.json.gz" for fault in ("none", "swallowed"))
        self.assertRegex(self.rules_for(faulty),
                         r"# This is violated in 10 of 10 traces:\n#   at .*json.gz:1, span .*\n"
                         r"(#   .*\n)+# property errors_surface = no_swallowed_errors\n")
        rules = self.rules_for(healthy)
        self.assertIn('only_called_by("ledger", "payments")', rules)
        self.assertEqual([run(file, rules=rules).returncode for file in (healthy, faulty)], [0, 1])

    def test_it_overwrites_nothing_and_writes_nothing_for_bad_input(self):
        self.assertIn("bad.jsonl:2:", execute(NWP, "init", saved("bad.jsonl", line("call") + "{")).stderr)
        self.assertFalse((FOLDER / "rules.nwp").exists())
        self.assertEqual([execute(NWP, "init", saved("good.jsonl", GOOD)).returncode for _ in range(2)], [0, 2])
        self.assertIn("balanced", (FOLDER / "rules.nwp").read_text())
