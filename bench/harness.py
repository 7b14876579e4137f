"""What the sections of the benchmark share: building, making inputs, measuring and printing."""
import dataclasses
import hashlib
import os
import pathlib
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence

HERE = pathlib.Path(__file__).resolve().parent

Command = Sequence[str | pathlib.Path]


@dataclasses.dataclass(frozen=True)
class Cost:
    seconds: float  # of processor time, user and system, over all threads
    wall_seconds: float


def measure(command: Command) -> Cost:
    """Runs a command once. It must succeed: a benchmark of a failure means nothing."""
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall_seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            errors.seek(0)
            sys.exit(f"{' '.join(map(str, command))}: exit {process.returncode}\n{errors.read()[-2000:].decode()}")
    return Cost(usage.ru_utime + usage.ru_stime, wall_seconds)


class Bench:
    def __init__(self, build: pathlib.Path, scale: float, rounds: int) -> None:
        self.build = build
        self.nwp = build / "bin/nwp"
        self.scratch = build / "bench/scratch"
        self.scratch.mkdir(parents=True, exist_ok=True)
        self.scale = scale
        self.rounds = rounds

    def scaled(self, count: int) -> int:
        return max(1, int(count * self.scale))

    def target(self, name: str) -> pathlib.Path:
        """Builds a program of bench/CMakeLists.txt."""
        subprocess.run(["cmake", "--build", self.build, "--target", name], stdout=subprocess.DEVNULL, check=True)
        return self.build / "bench" / name

    def monitor(self, rules: str) -> pathlib.Path:
        """Compiles a .nwp file of this folder."""
        built = self.scratch / pathlib.Path(rules).stem
        measure([self.nwp, "build", HERE / rules, "-o", built])
        return built

    def workload(self, form: str, count: int) -> pathlib.Path:
        """An input from workload.py, which is kept until its generator changes."""
        version = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(HERE.glob("*workload.py"))))
        path = self.scratch / f"{form}-{count}-{version.hexdigest()[:8]}"
        if not path.exists():
            for stale in self.scratch.glob(f"{form}-{count}-*"):
                stale.unlink()
            unfinished = path.with_suffix(".part")
            subprocess.run([sys.executable, "-B", HERE / "workload.py", form, str(count), unfinished], check=True)
            unfinished.rename(path)
        return path

    def compare(self, *commands: Command) -> list[Cost]:
        """The least cost of each command. They take turns, so that a busy moment hits all alike."""
        rounds = [[measure(command) for command in commands] for _ in range(self.rounds)]
        return [Cost(min(cost.seconds for cost in costs), min(cost.wall_seconds for cost in costs))
                for costs in zip(*rounds)]

    def peak_bytes(self, command: Command, feeder: Command = ("true",)) -> int:
        """The most memory that `command` has resident while it reads the output of `feeder`."""
        # A child of this process would start out with Python's own peak, so the small `time` starts it.
        figure = self.scratch / "peak"
        with subprocess.Popen(feeder, stdout=subprocess.PIPE) as source:
            subprocess.run(["/usr/bin/time", "-f", "%M", "-o", figure, *command], stdin=source.stdout,
                           stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
        return int(figure.read_text()) * 1024


def against_goal(found: float, most: float | None) -> list[str]:
    """The cells for a ratio, its goal, and whether it meets that."""
    if most is None:
        return [f"{found:.2f}", "", ""]
    return [f"{found:.2f}", f"{most:g}", "met" if found <= most else "not met"]


def processor() -> str:
    facts = dict(re.findall(r"^(.+?)\s*: (.*)$", pathlib.Path("/proc/cpuinfo").read_text(), re.MULTILINE))
    flags = facts["flags"].split()
    vectors = "AVX-512" if "avx512bw" in flags else "AVX2" if "avx2" in flags else "SSE2"
    return (f"{facts['model name']}, family {facts['cpu family']}, model {facts['model']}, with {vectors} and "
            f"{len(os.sched_getaffinity(0))} cores")


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints Markdown, with the first column to the left and the others to the right."""
    widths = [max(3, *(len(row[column]) for row in (header, *rows))) for column in range(len(header))]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    for first, *others in (header, rule, *rows):
        cells = [first.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(others, widths[1:]))]
        print("| " + " | ".join(cells) + " |")
    print(flush=True)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:,.0f} ms" if seconds >= .01 else f"{seconds * 1000:.2f} ms"


def mebibytes(size: int) -> str:
    return f"{size / 2**20:,.1f} MiB"


def ratio(cost: Cost, baseline: Cost) -> str:
    return f"{cost.seconds / baseline.seconds:.2f}"
