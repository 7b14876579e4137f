"""What scripts rely on: flags, exit statuses, and when verdicts are written."""
import json
import os
import signal
import subprocess
import unittest
from pathlib import Path

from monitors import (FOLDER, GOOD, PANIC, PUBLIC, execute, line, monitor, records, run, saved, send, start, verdicts)

JSON = ("--output", "json")
SOME_B = 'property has_b = some node["b"]'


def zipkin(span: str, name: str, parent: str | None = None) -> str:
    return json.dumps([{"traceId": "1", "id": span, "parentId": parent, "name": name, "tags": {"size": "1"}}])


class Statuses(unittest.TestCase):
    def test_json_has_a_line_for_each_property_and_the_summary_goes_aside(self) -> None:
        result = run(*JSON, saved("t.jsonl", GOOD + PANIC))
        self.assertEqual(result.returncode, 1)
        self.assertEqual(result.stdout, (
            '{"property":"calm","verdict":"violated","file":"t.jsonl","trace":"","event":4,"at_end":false}\n'
            '{"property":"queries","verdict":"holds","file":"t.jsonl","trace":"","event":4,"at_end":true}\n'))
        self.assertIn("1 of 2 properties violated; 1 trace, 4 events", result.stderr)
        self.assertEqual(run(stdin=GOOD).returncode, 0)

    def test_bad_input_outranks_a_violation_and_follows_its_verdict(self) -> None:
        for files, message in [
            ([saved("cut.jsonl", PANIC + '{"kind":"ca')], "cut.jsonl:2:12: error: the input is cut off"),
            ([saved("type.jsonl", PANIC + line("event", size="big"))], 'type.jsonl:2: error: the field `size`'),
            ([saved("ok.jsonl", PANIC), "missing"], "missing: error: cannot open the file: No such file"),
            (["ok.jsonl", "."], ".: error: cannot read the file: Is a directory"),
            (["ok.jsonl", saved("empty", "\n")], "empty: error: the input has no events"),
        ]:
            with self.subTest(message):
                result = run(*JSON, *files)
                self.assertEqual(result.returncode, 2)
                self.assertIn(message, result.stderr)
                self.assertEqual(verdicts(result)[0], ("", "calm", "violated"))

    def test_a_trace_that_is_cut_off_has_not_ended(self) -> None:
        result = run(*JSON, stdin=GOOD + "{")
        self.assertEqual((result.returncode, result.stdout), (2, ""))
        self.assertRegex(result.stderr, "calm +undecided")

    def test_allow_empty_makes_one_empty_trace(self) -> None:
        for text in ("", line("end"), "[]"):
            self.assertEqual(run(stdin=text).returncode, 2)
            result = run(*JSON, "--allow-empty", stdin=text, rules=SOME_B)
            self.assertEqual((result.returncode, verdicts(result)), (1, [("", "has_b", "violated")]))

    def test_wrong_usage(self) -> None:
        for arguments, message in [
            (["--erly"], "unknown option --erly"), (["--early"], "did you mean --early-exit?"),
            (["--input"], "needs a value"), (["--input=csv"], "one of events, chrome"), (["--all=1"], "takes no value"),
            (["--max-depth", "-1"], "a whole number"), (["--cache-bytes", "99999999999G"], "a whole number"),
            (["-", "-"], "only once"), (["--report", "t.json"], "ends in .html"),
            (["--report", "no/r.html"], "cannot write no/r.html"),
            (["--report", saved("page.html", "<html>"), "./page.html"], "would overwrite the input"),
        ]:
            result = run(*arguments, stdin=GOOD)
            self.assertEqual((result.returncode, result.stdout), (2, ""), arguments)
            self.assertIn(message, result.stderr)

    def test_help_and_version(self) -> None:
        self.assertIn("  queries: A query is small, and part of a request.\n", run("--help").stdout)
        self.assertRegex(run("--version").stdout, r"^nwp \d+\.\d+\.\d+\n$")

    def test_output_that_cannot_be_written_is_an_error(self) -> None:
        with open("/dev/full", "w") as full:
            result = subprocess.run([monitor(), *JSON], input=GOOD, stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(result.returncode, 2)
        self.assertIn("cannot write the output: No space left", result.stderr)

    def test_a_broken_assumption_is_bad_input(self) -> None:
        rules = 'assume no node["panic"] and every node[is call] { has return }\n' + SOME_B
        for text, message in [(GOOD + PANIC + line("event", "b"), "<stdin>:4: error: event 4 breaks the `assume`"),
                              (line("call"), "<stdin>:1: error: the trace ends without satisfying")]:
            result = run(*JSON, stdin=text, rules=rules)
            self.assertEqual((result.returncode, result.stdout), (2, ""))
            self.assertIn(message, result.stderr)


class Inputs(unittest.TestCase):
    def test_the_flag_outranks_the_input_item(self) -> None:
        rules = 'input events with kind = "ev", call = "enter", trace = "tid"\n' + SOME_B
        self.assertEqual(verdicts(run(*JSON, stdin='{"ev":"enter","name":"b","tid":7}', rules=rules)),
                         [("7", "has_b", "holds")])
        self.assertEqual(verdicts(run(*JSON, "--input", "json", stdin='{"b":1}', rules=rules)),
                         [("1", "has_b", "holds")])

    def test_spans_are_judged_only_once_every_file_is_read(self) -> None:
        files = saved("child.json", zipkin("b", "query", "a")), saved("parent.json", zipkin("a", "request"))
        self.assertEqual(run(*files).returncode, 0)
        self.assertEqual(run(files[0]).returncode, 1)
        self.assertEqual(run(*JSON, files[0], "missing").stdout, "")

    def test_keep_going_judges_the_other_traces_and_files(self) -> None:
        text = line("event", trace="a", size=[]) + line("event", "panic", trace="a") + line("event", trace="b")
        result = run(*JSON, "--keep-going", "missing", saved("mixed.jsonl", text), saved("cut.xml", "<a>"),
                     saved("good.jsonl", GOOD))
        self.assertEqual(result.returncode, 2)
        self.assertEqual([(each["file"], each["trace"]) for each in records(result)],
                         2 * [("mixed.jsonl", "b")] + 2 * [("good.jsonl", "")])
        self.assertIn("3 input errors", result.stderr)

    def test_the_depth_limit_holds_in_every_streamed_format(self) -> None:
        for form, opening, closing in [("events", '{"kind":"call"}\n', ""), ("xml", "<a>", "</a>"),
                                       ("tags", "<a>", ""), ("json", "[", "]")]:
            with self.subTest(form):
                self.assertEqual(run("--input", form, stdin=opening * 10**6 + closing * 10**6).returncode, 0)
                result = run("--input", form, "--max-depth", "40", stdin=opening * 41 + closing * 41)
                self.assertEqual(result.returncode, 2)
                self.assertIn("nested more than 40 deep; --max-depth raises the limit", result.stderr)

    def test_memory_does_not_grow_with_length_or_with_ended_traces(self) -> None:
        def peak_kilobytes(form: str, text: str) -> int:
            result = execute("/usr/bin/time", "-f", "%M", "-o", "peak", monitor(), "--input", form, stdin=text)
            self.assertEqual(result.returncode, 0, result.stderr)
            return int((FOLDER / "peak").read_text())

        for form, start_text, piece, end_text in [
            ("events", "", GOOD + line("event", "é\n"), ""), ("events", "", GOOD + line("end"), ""),
            ("xml", "<a>", "<b c='d'>text &amp;</b>", "</a>"), ("tags", "", "<b c='d'>text &amp;</b>", ""),
            ("json", "[", '{"a\\n":["text",1]},', "1]"), ("json", "", '{"a":["text",1]}\n', ""),
        ]:
            short, long = (peak_kilobytes(form, start_text + piece * count + end_text) for count in (20_000, 200_000))
            self.assertLess(long, short + 1024, form)

    @unittest.skipUnless(PUBLIC.is_dir(), "the shared files are not here")
    def test_every_valid_case_of_json_test_suite_is_read(self) -> None:
        files = sorted((PUBLIC / "json").iterdir())
        rules = "input json field text: string field number: float\nproperty p = no node[has text and has number]"
        result = run(*JSON, *files, rules=rules)
        self.assertEqual((result.returncode, len(records(result))), (0, len(files)), result.stderr)


class Pipes(unittest.TestCase):
    def test_a_verdict_is_written_before_the_monitor_waits(self) -> None:
        for form, text in [("", PANIC.strip()), ("", "<a><panic>"), ("tags", "<panic>"), ("json", '{"panic":[')]:
            with self.subTest(text), start(*JSON, *(["--input", form] if form else [])) as process:
                self.assertIn('"violated"', send(process, text))

    def test_folded_violations_are_written_before_the_monitor_waits(self) -> None:
        with start() as process:
            printed = send(process, "".join(line("event", "panic", trace=n) for n in range(50)))
            while printed and "in 40 more traces" not in printed:
                printed = send(process, "")
            self.assertIn("violated calm", printed)

    def test_a_signal_ends_no_trace(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            with start(*JSON) as process:
                self.assertIn('"calm"', send(process, GOOD + PANIC))
                # `timeout` may not yet be ready to pass it on.
                os.kill(int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()), number)
                self.assertEqual(process.wait(), 128 + number)
                output, errors = process.communicate()
                self.assertEqual(output, "")
                self.assertIn("interrupted with 1 trace unfinished", errors)

    def test_early_exit_stops_at_the_first_violation(self) -> None:
        result = run(*JSON, "--early-exit", "-", "missing", stdin=PANIC + line("event", "query") + "garbage")
        self.assertEqual((result.returncode, verdicts(result)), (1, [("", "calm", "violated")]))
        with start("--early-exit") as process:
            send(process, PANIC)
            self.assertEqual(process.wait(), 1)

    def test_early_exit_passes_only_a_last_input_that_is_one_trace(self) -> None:
        cut, other = saved("cut.xml", "<a><b></oops>"), saved("other.xml", "<a/>")
        for arguments, status in [([cut], 2), (["--early-exit", cut], 0), (["--early-exit", cut, other], 2),
                                  (["--early-exit", saved("span.json", zipkin("a", "a")), saved("b.xml", "<b/>")], 1),
                                  (["--early-exit", saved("two.jsonl", line("call", "b") + line("call", trace=2))], 1)]:
            self.assertEqual(run(*arguments, rules=SOME_B).returncode, status, arguments)
