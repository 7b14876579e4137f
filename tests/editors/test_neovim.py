"""Drives the Vim files, and through them the server, from headless Neovim."""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


@unittest.skipUnless(shutil.which("nvim"), "Neovim is not installed")
class Neovim(unittest.TestCase):
    def run_script(self, script, *files):
        with tempfile.TemporaryDirectory() as folder:
            homes = {f"XDG_{kind}_HOME": folder for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
            result = subprocess.run(
                ["nvim", "--headless", "--clean", "-n", "--cmd", "let &runtimepath .= ',' . $PLUGIN",
                 "--cmd", "lua require('nwp').setup(vim.env.NWP)", *files,
                 "-c", "lua local ok, why = pcall(dofile, vim.env.SCRIPT) "
                       "if not ok then io.stderr:write(why) end vim.cmd(ok and 'qall!' or 'cquit')"],
                env={**os.environ, **homes, "PLUGIN": str(ROOT / "editors/vim"), "SCRIPT": str(HERE / script)},
                cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def test_an_editing_session(self):
        self.assertEqual(self.run_script("session.lua", "main.nwp"), "done")

    def test_highlighting_agrees_with_the_compiler_and_knows_every_keyword(self):
        files = [HERE / "keywords.nwp", *ROOT.glob("examples/*/*.nwp"), *ROOT.glob("stdlib/*.nwp")]
        highlighted = set(self.run_script("highlighting.lua", *files).split())
        grammar = re.sub("//.*", "", (ROOT / "grammar/Nwp.g4").read_text())
        keywords = set(re.findall("'([a-z]{2,})'", grammar))
        self.assertIn("every", keywords)
        self.assertEqual(keywords - highlighted, set())
