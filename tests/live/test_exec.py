"""--exec, around programs that the real SDKs trace."""
import json
import os
import pty
import signal
import subprocess
import sys
import unittest
from unittest import mock

from monitors import FOLDER, NWP, ROOT, execute, monitor, records, run, saved
from service import PEERS, RULES, Running, eventually
from spans import as_json, checkout, request_of

SHOP_RULES = """import std.spans

property order = every node["checkout"] { children match ("SELECT"{6}, "reserve"{2}, "charge"+, "mail") }
property storm = no_retry_storm("charge", 3)
"""
NODE = ["env", f"NODE_PATH={PEERS}/js/node_modules", PEERS / "js/node"]
JS_SHOP = [*NODE, ROOT / "tests/live/sdk/shop.cjs"]
PYTHON_SHOP = [sys.executable, ROOT / "tests/live/sdk/shop.py"]


def sending(spans):
    return (f"curl -s -o /dev/null -H 'Content-Type: application/json' -d '{as_json(request_of(spans)).decode()}' "
            "$OTEL_EXPORTER_OTLP_ENDPOINT/v1/traces")


def around(script, *flags):
    return run(*flags, "--exec", "sh", "-c", script, rules=RULES, stdin="typed\n")


class Sdks(unittest.TestCase):
    @mock.patch.dict(os.environ, OTEL_TRACES_SAMPLER="always_off", OTEL_EXPORTER_OTLP_TRACES_ENDPOINT="unused:")
    def test_every_span_of_each_exporter_arrives(self):
        # That is more spans than an SDK's queue usually holds.
        for shop, exporter, compression in [(JS_SHOP, "http", "none"), (JS_SHOP, "proto", "gzip"),
                                            (JS_SHOP, "grpc", "gzip"), (PYTHON_SHOP, "http", "gzip"),
                                            (PYTHON_SHOP, "grpc", "gzip")]:
            with self.subTest(shop=shop[-1].name, exporter=exporter):
                result = run("--output", "json", "--exec", "env", f"OTEL_EXPORTER_OTLP_COMPRESSION={compression}",
                             *shop, exporter, "storm", "150", rules=SHOP_RULES)
                self.assertEqual(result.returncode, 1, result.stderr)
                self.assertEqual(sorted((line["property"], line["verdict"]) for line in records(result)),
                                 [("order", "holds")] * 150 + [("storm", "violated")] * 150)

    def test_the_example_catches_its_bug_and_passes_without_it(self):
        example = ROOT / "examples/live-checkout"
        for arguments, status in ([], 1), (["--fixed"], 0):
            result = execute(NWP, "run", example / "checkout.nwp", "--exec", sys.executable, example / "shop.py",
                             *arguments)
            self.assertEqual(result.returncode, status, result.stdout + result.stderr)
            self.assertEqual("violated charged_once" in result.stdout, status == 1)


class Commands(unittest.TestCase):
    def test_the_exit_status(self):
        for status, said, script in [
            (0, "3 properties hold", sending(checkout(1))),
            (1, "missing parent", sending(checkout(1, "charge")[-1:] + checkout(2)[:1])),
            (2, "shutdown()", "true"),
            (2, "refused a request", sending(checkout(1)) + "; " + sending(checkout(2)) + "/wrong"),
            (2, "`size`", sending(checkout(1, size="big"))),
            (3, "violated order", sending(checkout(1, "charge")) + "; exit 7"),
            (3, "signal 9", "kill -9 $$"),
        ]:
            with self.subTest(said):
                result = around(script)
                self.assertEqual(result.returncode, status)
                self.assertIn(said, result.stdout + result.stderr)
        self.assertIn("cannot run absent", run("--exec", "absent", rules=RULES).stderr)
        self.assertEqual(around("true", "--allow-empty").returncode, 0)

    def test_the_command_keeps_its_input_output_and_arguments(self):
        result = execute(NWP, "run", saved("exec.nwp", RULES), "--output", "json", "--output-file", "verdicts",
                         "--exec", "sh", "-c", f'cat; echo "$@"; {sending(checkout(1))}', "sh", "--budget", "--help",
                         stdin="typed\n")
        self.assertEqual((result.returncode, result.stdout), (0, "typed\n--budget --help\n"))
        self.assertEqual([json.loads(line)["verdict"] for line in (FOLDER / "verdicts").read_text().splitlines()],
                         ["holds"] * 3)

    def test_a_signal_goes_to_the_command_whose_last_spans_still_count(self):
        script = f"finish() {{ {sending(checkout(1))}; exit; }}; trap finish TERM; touch ready; " \
                 "for _ in $(seq 600); do sleep .1; done"
        with Running(monitor(RULES), "--output", "json", "--exec", "sh", "-c", script) as running:
            eventually((running.folder / "ready").exists)
            self.assertEqual(running.stop(signal.SIGTERM), 0)
            self.assertEqual(len(running.lines("verdict")), 3)

    def test_an_interrupt_from_the_terminal_reaches_the_command_once(self):
        script = "import signal as s\ns.pthread_sigmask(s.SIG_BLOCK, [2])\nprint('ready', flush=True)\n" \
                 "print('got', sum(bool(s.sigtimedwait([2], wait)) for wait in (60, .3)))"
        ours, theirs = pty.openpty()
        with subprocess.Popen(["setsid", "--ctty", monitor(RULES), "--exec", sys.executable, "-c", script],
                              stdin=theirs, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            process.stdout.readline()
            os.write(ours, b"\3")
            self.assertEqual(process.stdout.readline(), b"got 1\n")
        os.close(ours)
        os.close(theirs)
