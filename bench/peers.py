"""What the sections on live checking share: the programs that monitors talk to and are timed against."""
import pathlib
import subprocess

from harness import HERE

ROOT = HERE.parent
PYTHON = ROOT / "build/peers/python/bin/python"


def install(name: str) -> pathlib.Path:
    subprocess.run([ROOT / "tests" / name / "install"], check=True)
    return ROOT / "build/peers" / name


def sender(*arguments: object) -> subprocess.Popen[str]:
    command = [str(word) for word in (PYTHON, "-B", HERE / "span_sender.py", *arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def spans_sent(process: subprocess.Popen[str]) -> int:
    return int(process.communicate()[0])


def nanoseconds(seconds: float, spans: int) -> str:
    return f"{seconds / spans * 1e9:,.0f} ns"
