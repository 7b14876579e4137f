"""`--jobs` changes nothing but the time. NWP_MONITOR_WITH_TSAN names a build of `jobs.nwp` to test in its place."""
import gzip
import os
import random
import subprocess
import sys
import unittest

from monitors import FOLDER, PATIENCE, ROOT, line, monitor

MONITOR = os.environ.get("NWP_MONITOR_WITH_TSAN")


def workload(form, count):
    subprocess.run([sys.executable, "-B", ROOT / "bench/workload.py", form, str(count), FOLDER / form], check=True)
    return (FOLDER / form).read_bytes()


class Jobs(unittest.TestCase):
    def check(self, files, *flag_sets):
        """Returns the exit status for each set of flags."""
        for name, content in files.items():
            (FOLDER / name).write_bytes(content)
        program = MONITOR or monitor((ROOT / "tests/runtime/jobs.nwp").read_text())
        statuses = []
        for flags in flag_sets:
            one, three = (subprocess.run([program, "--jobs", jobs, *flags.split(), *files], cwd=FOLDER,
                                         capture_output=True, timeout=PATIENCE) for jobs in "13")
            self.assertEqual(three.stderr.decode(), one.stderr.decode(), flags)
            self.assertTrue(three.stdout == one.stdout and three.returncode == one.returncode, flags)
            statuses.append(one.returncode)
        return statuses

    def test_one_large_file(self):
        for form, count in [("events", 50_000), ("chrome", 50_000), ("otlp", 80_000), ("zipkin", 40_000)]:
            with self.subTest(form):
                good = workload(form, count)
                self.assertGreater(len(good), 4 << 20)
                self.assertEqual(self.check({"good": good}, "--all", "--output json", "--early-exit"), [1, 1, 1])
                bad = good[:3 << 20] + b'\0' + good[3 << 20:]
                self.assertEqual(self.check({"bad": bad}, "", "--keep-going --output json"), [2, 2])

    def test_traces_that_cross_parts(self):
        dice = random.Random(1)
        log = "".join(line(dice.choice(10 * ["call", "return"] + ["end"]), "flush", trace=dice.randrange(50),
                           size=dice.randrange(5000) if dice.random() > .0001 else "bad") for _ in range(80_000))
        self.assertEqual(self.check({"log": log.encode()}, "--keep-going --output json --all", "--early-exit"), [2, 1])

    def test_many_files(self):
        requests = workload("otlp", 40_000).splitlines(keepends=True)
        others = [workload(form, 3000) for form in ("events", "chrome", "xml", "html")]
        files = {f"f{n}": requests[n // 2 % len(requests)] if n % 2 else others[n // 2 % 4] for n in range(60)}
        files["f20"] = gzip.compress(files["f20"])
        self.assertEqual(self.check(files, "--all", "--output junit"), [1, 1])
        files |= {"f30": files["f30"][:5000] + b"\0", "f40": b""}
        self.assertEqual(self.check(files, "", "--keep-going --output json", "--max-depth 23"), [2, 2, 2])
