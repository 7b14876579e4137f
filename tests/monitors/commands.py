"""A test case that runs `nwp` in a folder of its own."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NWP = os.environ.get("NWP", str(ROOT / "build/bin/nwp"))


def events(*steps):
    """Each step is a kind, a name, and perhaps a dictionary of more fields."""
    return "".join(json.dumps({"kind": kind, "name": name, **(more[0] if more else {})}) + "\n"
                   for kind, name, *more in steps)


class InFolder(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.environment = {**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache")}

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def call(self, *command, status=0, given=""):
        done = subprocess.run(command, cwd=self.folder, env=self.environment, input=given, capture_output=True,
                              text=True)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def nwp(self, *arguments, **options):
        return self.call(NWP, *arguments, **options)

    def verdicts(self, rules, trace, *flags):
        """For each property, its verdict and its event, or "end"."""
        done = subprocess.run([NWP, "run", rules, "--output", "json", *flags], cwd=self.folder, env=self.environment,
                              input=trace, capture_output=True, text=True)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return {line["property"]: (line["verdict"], "end" if line["at_end"] else line["event"])
                for line in map(json.loads, done.stdout.splitlines()) if "verdict" in line}
