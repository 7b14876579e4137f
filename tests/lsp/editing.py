"""What the tests of the server share: a client in an empty folder, and text with a cursor in it."""
import os
import tempfile
import unittest
from pathlib import Path

from client import Client

ROOT = Path(__file__).resolve().parents[2]
NWP = os.environ.get("NWP", str(ROOT / "build/bin/nwp"))
CURSOR = "‸"


def position_after(text):
    lines = text.split("\n")
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2}


def offset_of(text, position):
    lines = text.split("\n")
    start = sum(len(line) + 1 for line in lines[:position["line"]])
    return start + len(lines[position["line"]].encode("utf-16-le")[:2 * position["character"]].decode("utf-16-le"))


def text_in(text, span):
    return text[offset_of(text, span["start"]):offset_of(text, span["end"])]


def edited(text, edits):
    for edit in sorted(edits, key=lambda each: -offset_of(text, each["range"]["start"])):
        start, end = (offset_of(text, edit["range"][side]) for side in ("start", "end"))
        text = text[:start] + edit["newText"] + text[end:]
    return text


class EditingTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="nwp é ")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()
        self.client = self.new_client()
        self.capabilities = self.client.initialize()["capabilities"]

    def new_client(self):
        client = Client(NWP, self.folder)
        self.addCleanup(client.close)
        return client

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text)

    def at(self, marked, name="main.nwp"):
        """Opens the text, and returns the parameters of a request at its cursor."""
        self.text = marked.replace(CURSOR, "")
        self.client.open(name, self.text)
        return {"textDocument": {"uri": self.client.uri(name)}, "position": position_after(marked.split(CURSOR)[0])}

    def ask(self, method, marked, name="main.nwp", **more):
        return self.client.request("textDocument/" + method, {**self.at(marked, name), **more})
