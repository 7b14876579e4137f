#!/usr/bin/env python3
"""Fills in the manual page from what the built nwp, and a monitor that it builds, say under --help."""
import argparse
import re
import subprocess
import tempfile
from pathlib import Path


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def roff(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + re.sub("`([^`]*)`", r"\\fB\1\\fR", text)


def entries(help_text: str) -> list[str]:
    """The options and the prose of a help text. Headings, the usage line and pointers to --help are left out."""
    lines = []
    # A description that does not fit beside its option stands below it.
    for line in re.sub(r"\n {10,}", "  ", help_text).splitlines():
        if entry := re.fullmatch(r"  (\S+(?: [A-Z{.]\S*(?= |$))*) +(.*)", line):
            name = re.sub(" TEXT:?| REQUIRED| ENUM:?", " ", entry[1].replace(",", ", ")).strip()
            if "--help" not in name:
                lines += [".TP", rf"\fB{roff(' '.join(name.split()))}\fR", roff(entry[2])]
        elif line and not line.startswith(("Usage:", "`nwp COMMAND")) and not line.endswith(":"):
            lines += [".PP", roff(line)]
    return lines


def commands(nwp: Path) -> list[str]:
    lines = []
    for name in re.findall(r"^  ([a-z]+) ", output_of(nwp, "--help"), re.M):
        help_text = output_of(nwp, name, "--help")
        [usage] = re.findall("^Usage: (.*)", help_text, re.M)
        lines += [f".SS {roff(usage)}", *entries(help_text)[1:]]
    return lines


def monitor_options(nwp: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        rules, monitor = Path(name, "rules.nwp"), Path(name, "monitor")
        rules.write_text("property p = some node")
        output_of(nwp, "build", rules, "-o", monitor)
        return entries(output_of(monitor, "--help").partition("Options:")[2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "nwp", "template", "page":
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    page = arguments.template.read_text().replace("@VERSION@", output_of(arguments.nwp, "--version").strip())
    page = page.replace("@COMMANDS@", "\n".join(commands(arguments.nwp)))
    arguments.page.write_text(page.replace("@MONITOR@", "\n".join(monitor_options(arguments.nwp))))


if __name__ == "__main__":
    main()
