"""Builds monitors with the real compiler, and runs them in a scratch folder."""
import atexit
import functools
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NWP = Path(os.environ.get("NWP", ROOT / "build/bin/nwp")).resolve()
PUBLIC = Path(os.environ.get("NWP_SHARED_DIR", ROOT.parent / "shared")).resolve() / "public"
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
atexit.register(SCRATCH.cleanup)
# Only a hang takes this long.
PATIENCE = 60

RULES = """field size: int

# A query is small, and part of a request.
property queries = every node["query"] { some ancestor["request"] and size < 100 }
property calm = no node["panic"]
"""

Result = subprocess.CompletedProcess[str]


@functools.cache
def monitor(rules: str = RULES) -> Path:
    folder = Path(tempfile.mkdtemp(dir=FOLDER))
    (folder / "rules.nwp").write_text(rules)
    subprocess.run([NWP, "build", "rules.nwp", "-o", "monitor"], cwd=folder, check=True, capture_output=True)
    return folder / "monitor"


def execute(*command: str | Path, stdin: str = "") -> Result:
    return subprocess.run(command, input=stdin, cwd=FOLDER, capture_output=True, encoding="utf-8", timeout=PATIENCE)


def run(*arguments: str | Path, stdin: str = "", rules: str = RULES) -> Result:
    return execute(monitor(rules), *arguments, stdin=stdin)


def start(*arguments: str, rules: str = RULES) -> subprocess.Popen[str]:
    """A monitor on a pipe. `timeout` turns a hang into a failure, and passes signals on."""
    return subprocess.Popen(["timeout", "--foreground", "-s", "KILL", str(PATIENCE), monitor(rules), *arguments],
                            cwd=FOLDER, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            encoding="utf-8")


def send(process: subprocess.Popen[str], text: str) -> str:
    """Writes to a monitor, leaves the pipe open, and returns the next line that it prints."""
    assert process.stdin and process.stdout
    process.stdin.write(text)
    process.stdin.flush()
    return str(process.stdout.readline())


def saved(name: str, text: str) -> str:
    (FOLDER / name).write_text(text)
    return name


def line(kind: str, name: str = "", **fields: object) -> str:
    return json.dumps({"kind": kind, "name": name, **fields}) + "\n"


def records(result: Result) -> list[dict[str, Any]]:
    return [json.loads(text) for text in result.stdout.splitlines()]


def verdicts(result: Result) -> list[tuple[str, str, str]]:
    return [(each["trace"], each["property"], each["verdict"]) for each in records(result) if "verdict" in each]


GOOD = line("call", "request") + line("event", "query", size=5) + line("return", "request")
PANIC = line("event", "panic")
