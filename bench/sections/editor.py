"""What a user of `nwp lsp` waits for after a key, by the client's clock, in a file of 1,000 lines."""
import pathlib
import statistics
import sys
import time
from collections.abc import Callable

from harness import HERE, Bench, milliseconds, print_table

sys.path.append(str(HERE.parent / "tests/lsp"))
from client import Client  # noqa: E402

Wait = Callable[[Client, object], object]

LINES = 1000
KEYS = "property typed = every node[server] { has service }"


def long_file() -> str:
    """Rules that all differ, so that the front end cannot share work between them."""
    lines = ["import std.spans", "import std.temporal", "import std.calls"]
    while len(lines) < LINES:
        n = len(lines)
        lines += [
            f'field size{n}: int from "payload.{n}"',
            f'let large{n}(limit: int) = size{n} > limit + {n} and name matches r"(?i)op{n}\\.\\w+"',
            f"# Rule {n}.",
            f"property order{n} =",
            f'  every node[server and service == "s{n}"] {{',
            f'    children[client] match ("a{n}"+, [large{n}(10)]?, _*) or sibling_once("b{n}")',
            "  }",
            f'property nested{n} = never_inside("c{n}", large{n}(99)) and at most 3 nodes["d{n}"]',
        ]
    return "\n".join(lines) + "\n"


def waits(nwp: pathlib.Path, folder: pathlib.Path, wait: Wait, pause: float) -> list[float]:
    """Types a line at the end of the file, and times each key up to the end of `wait`."""
    client = Client(str(nwp), folder)
    client.initialize()
    text = long_file()
    client.open("long.nwp", text)
    if errors := client.diagnostics("long.nwp"):
        sys.exit(f"the file has errors: {errors[0]}")
    seconds = []
    for column, key in enumerate(KEYS if pause == 0 else " " * 10):
        time.sleep(pause)
        here = {"line": text.count("\n"), "character": column}
        start = time.perf_counter()
        client.change("long.nwp", {"range": {"start": here, "end": here}, "text": key})
        wait(client, {"textDocument": {"uri": client.uri("long.nwp")}, "position": {**here, "character": column + 1}})
        seconds.append(time.perf_counter() - start)
    client.close()
    return seconds


def run(bench: Bench) -> None:
    def row(name: str, wait: Wait, pause: float = 0) -> list[str]:
        seconds = waits(bench.nwp, bench.scratch, wait, pause)
        return [name, milliseconds(statistics.median(seconds)), milliseconds(max(seconds))]

    print_table(["from a key to", "median", "slowest"], [
        row("diagnostics", lambda client, _: client.diagnostics("long.nwp")),
        row("diagnostics, while proofs run", lambda client, _: client.diagnostics("long.nwp"), pause=0.5),
        row("completion", lambda client, place: client.request("textDocument/completion", place)),
        row("semantic tokens", lambda client, place: client.request("textDocument/semanticTokens/full", place)),
    ])
