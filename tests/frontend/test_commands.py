"""`nwp fmt` and `nwp test`, as a user calls them."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NWP = os.environ.get("NWP", str(ROOT / "build/bin/nwp"))


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file = self.folder / "a.nwp"

    def nwp(self, *arguments, stdin=""):
        result = subprocess.run([NWP, *arguments], cwd=self.folder, input=stdin, capture_output=True, text=True)
        return result.returncode, result.stdout, result.stderr


class Fmt(CommandTest):
    def test_check_names_the_file_and_changes_nothing(self):
        self.file.write_text("let a=1")
        self.assertEqual(self.nwp("fmt", "--check", "."), (1, "./a.nwp\n", ""))
        self.assertEqual(self.file.read_text(), "let a=1")
        self.assertEqual(self.nwp("fmt", "."), (0, "", ""))
        self.assertEqual(self.file.read_text(), "let a = 1\n")
        self.assertEqual(self.nwp("fmt", "--check", "a.nwp"), (0, "", ""))

    def test_a_file_with_errors_is_left_alone_and_the_others_are_done(self):
        for text in b"let a=(", b"let a=b", b"let a=\xff":
            self.file.write_bytes(text)
            (self.folder / "b.nwp").write_text("let b=1")
            status, _, errors = self.nwp("fmt", "a.nwp", "missing.nwp", "b.nwp")
            self.assertEqual((status, self.file.read_bytes()), (2, text))
            self.assertRegex(errors, r"^a.nwp:1:\d: error: (?s:.*)missing.nwp:1:1: error: cannot read")
            self.assertEqual((self.folder / "b.nwp").read_text(), "let b = 1\n")

    def test_links_permissions_and_line_ends_stay(self):
        self.file.write_bytes(b"let a=1\r\nlet b=2")
        self.file.chmod(0o640)
        (self.folder / "link").symlink_to("a.nwp")
        self.assertEqual(self.nwp("fmt", "link")[0], 0)
        self.assertEqual(self.file.read_bytes(), b"let a = 1\r\nlet b = 2\r\n")
        self.assertEqual(self.file.stat().st_mode & 0o777, 0o640)
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.nwp", "link"])

    def test_utf16_becomes_utf8(self):
        self.file.write_text('let a="é"', encoding="utf-16")
        self.assertEqual(self.nwp("fmt", "a.nwp")[0], 0)
        self.assertEqual(self.file.read_bytes(), 'let a = "é"\n'.encode())

    def test_a_pipe_needs_no_imports(self):
        self.assertEqual(self.nwp("fmt", "-", stdin='import"lib.nwp"'), (0, 'import "lib.nwp"\n', ""))
        self.assertEqual(self.nwp("fmt", "-", stdin="let")[:2], (2, ""))


class RuleTests(CommandTest):
    def outcome(self, body, head=""):
        self.file.write_text(f'{head}\nfield n: int\nproperty p = no node[n > 1]\ntest "t" {{\n{body}\n}}')
        return self.nwp("test", "a.nwp")

    def test_our_own_pass(self):
        status, summary, errors = self.nwp("test", ROOT / "stdlib", ROOT / "examples")
        self.assertEqual((status, errors), (0, ""))
        self.assertRegex(summary, r"^\d\d+ passed, 0 failed\n$")

    def test_right_expectations(self):
        for body in "event (n = 1) expect p holds at end", "event event (n = 2) event expect p violated at 2":
            self.assertEqual(self.outcome(body), (0, "1 passed, 0 failed\n", ""))

    def test_wrong_expectations(self):
        for body, message in (
            ("event (n = 2) expect p holds", "expected `holds`, but it is `violated at 1`"),
            ("event (n = 2) event expect p violated at 2", "expected `violated at 2`, but it is `violated at 1`"),
            ("event (n = 2) expect p violated at end", "expected `violated at end`, but it is `violated at 1`"),
            ("event expect p holds at 1", "expected `holds at 1`, but it is `holds at end`"),
        ):
            status, summary, errors = self.outcome(body)
            self.assertEqual((status, summary), (1, "0 passed, 1 failed\n"))
            self.assertRegex(errors, rf'^a.nwp:5:\d+: error: test "t": {message}\n')

    def test_a_trace_must_meet_the_assumptions(self):
        status, _, errors = self.outcome("event call expect p holds", "assume no node[is call]")
        self.assertEqual(status, 1)
        self.assertIn("breaks an `assume` at event 2", errors)

    def test_nothing_to_run_is_no_success(self):
        self.file.write_text("let a = 1")
        status, _, errors = self.nwp("test", ".")
        self.assertEqual(status, 2)
        self.assertIn("no `test` item", errors)
        self.assertEqual(self.outcome("expect q holds")[0], 2)
