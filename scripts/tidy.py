#!/usr/bin/env python3
"""Runs clang-tidy on all our C++. Most of its time goes to headers, so each target's files are checked as one."""
import collections
import concurrent.futures
import json
import os
import pathlib
import re
import shlex
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
BUILD = ROOT / "build"


def units() -> dict[str, tuple[list[str], list[pathlib.Path]]]:
    """For each target, its compiler flags and its sources."""
    flags: dict[str, list[str]] = {}
    sources: dict[str, list[pathlib.Path]] = collections.defaultdict(list)
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        source = pathlib.Path(entry["file"])
        target = re.search(r"CMakeFiles/(\w+)\.dir/", entry["command"])
        members = re.findall('#include "(.*)"', source.read_text()) if source.parent.name == "Unity" else [source]
        own = [path for path in map(pathlib.Path, members) if path.suffix == ".cpp" and BUILD not in path.parents]
        if target and own:
            words = shlex.split(entry["command"])
            flags[target[1]] = [word for word in words[1:words.index("-o")] if not word.startswith("-mmemset-")]
            sources[target[1]] += own

    # The rest is compiled by scripts, against the checkout or against the installed <nwp/...>.
    (BUILD / "tidy").mkdir(exist_ok=True)
    if not (BUILD / "tidy/nwp").is_symlink():
        (BUILD / "tidy/nwp").symlink_to(ROOT / "packaging")
    listed = subprocess.check_output(["git", "ls-files", "*.cpp", ":!tests/released"], cwd=ROOT, text=True)
    for path in {ROOT / name for name in listed.splitlines()}.difference(*sources.values()):
        flags[path.stem] = ["-std=c++20", "-Wall", "-Wextra", "-Wno-missing-field-initializers", f"-I{ROOT}", "-Itidy"]
        sources[path.stem] = [path]
    return {name: (flags[name], sources[name]) for name in flags}


def check(name: str, flags: list[str], sources: list[pathlib.Path]) -> bool:
    unit = BUILD / "tidy" / f"{name}.cpp"
    unit.write_text("".join(f'#include "{source}"  // NOLINT(bugprone-suspicious-include)\n' for source in sources))
    # Clang takes the stable_sort of libstdc++ 12 for a use of what that library deprecates.
    # It also has no use for the options that tune GCC.
    quiet = ["-Wno-deprecated-declarations", "-Wno-unused-command-line-argument"]
    done = subprocess.run(["clang-tidy-19", "--quiet", unit, "--", *flags, *quiet],
                          cwd=BUILD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(f"clang-tidy {name}: {'ok' if done.returncode == 0 else done.stdout}", flush=True)
    return done.returncode == 0


def main() -> int:
    found = units()
    names = sys.argv[1:] or sorted(found, key=lambda name: -len(found[name][1]))
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return 0 if all(list(pool.map(lambda name: check(name, *found[name]), names))) else 1


if __name__ == "__main__":
    sys.exit(main())
