"""Runs the examples in README.md and docs/. Each page gets a folder that looks like the root of a built checkout.

```nwp             must pass `nwp check`, `nwp fmt --check` and, if it has tests, `nwp test`
```LANG file=NAME  is saved under that name for later blocks, and is judged only by them
```LANG from=PATH  must be part of that file of the project, which has its own test
```console         each `$ ` line is run and must print what follows it; `...` stands for any text
```sh              installs or builds something, so only its syntax is checked
"""
import os
import re
import shutil
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NWP = Path(os.environ.get("NWP", ROOT / "build/bin/nwp"))
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
BLOCK = re.compile(r"^( *)```(\w*)(?: (file|from)=(\S+))?\n(.*?)^\1```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)


def trimmed(text):
    return "\n".join(line.rstrip() for line in text.strip("\n").split("\n"))


class Pages(unittest.TestCase):
    maxDiff = None

    def shell(self, command, folder):
        environment = {**os.environ, "PATH": f"{NWP.parent}:{os.environ['PATH']}", "XDG_CACHE_HOME": f"{folder}/.cache"}
        return subprocess.run(["bash", "-c", command], cwd=folder, env=environment, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def check_session(self, body, folder):
        self.assertTrue(body.startswith("$ "))
        status = 0
        for command, shown in COMMAND.findall(body):
            result = self.shell(f"(exit {status}); {command}", folder)
            status = result.returncode
            pattern = ".*".join(re.escape(part.strip("\n")) for part in trimmed(shown).split("..."))
            if not re.fullmatch(pattern, trimmed(result.stdout), re.S):
                self.assertEqual(trimmed(shown), trimmed(result.stdout), command)

    def check_block(self, language, role, name, body, folder):
        if role == "file":
            (folder / name).write_text(body)
        elif role == "from":
            self.assertIn(" ".join(body.split()), " ".join((ROOT / name).read_text().split()))
        elif language == "console":
            self.check_session(body, folder)
        elif language == "sh":
            subprocess.run(["bash", "-n", "-c", body], check=True)
        elif language == "nwp":
            (folder / "example.nwp").write_text(body)
            tests = " && nwp test example.nwp" if re.search('^test "', body, re.M) else ""
            result = self.shell("nwp check example.nwp && nwp fmt - <example.nwp | diff example.nwp -" + tests, folder)
            self.assertEqual(result.returncode, 0, result.stdout)

    def test_examples(self):
        self.assertGreater(len(PAGES), 3)
        for page in PAGES:
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                for name in "examples", "stdlib":
                    shutil.copytree(ROOT / name, folder / name)
                (folder / "build").mkdir()
                (folder / "build/bin").symlink_to(NWP.parent)
                text = page.read_text()
                for block in BLOCK.finditer(text):
                    with self.subTest(page=page.name, line=text.count("\n", 0, block.start()) + 1):
                        self.check_block(*block.group(2, 3, 4), textwrap.dedent(block[5]), folder)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub("`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
            for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        headings = re.findall("^#+ (.*)", target.read_text().lower(), re.M)
                        self.assertIn(anchor, [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings])
