"""Moves money between accounts, and writes what it does as events.

It has two faults that no run shows: it locks accounts in the order of the transfer, and it leaves the journal open when
a transfer is refused. With --fixed it has neither.
"""
import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Iterator

FIXED = "--fixed" in sys.argv
BALANCES = {"north": 100, "south": 100}
LOCKS = {account: threading.Lock() for account in BALANCES}


def note(name: str, **fields: int | str) -> None:
    print(json.dumps({"kind": "event", "name": name, "time": time.time_ns(), **fields}))


@contextlib.contextmanager
def locked(account: str) -> Iterator[None]:
    with LOCKS[account]:
        note("acquire", lock=account, thread=threading.get_native_id())
        yield
        note("release", lock=account, thread=threading.get_native_id())


def transfer(number: int, source: str, target: str, amount: int) -> None:
    note("requested", transfer=number)
    first, second = sorted((source, target)) if FIXED else (source, target)
    with locked(first), locked(second):
        journal = os.open(os.devnull, os.O_WRONLY)
        note("open", fd=journal)
        is_covered = BALANCES[source] >= amount
        if is_covered:
            BALANCES[source] -= amount
            BALANCES[target] += amount
            os.write(journal, f"{source} {target} {amount}\n".encode())
            note("write", fd=journal)
        if is_covered or FIXED:
            os.close(journal)
            note("close", fd=journal)
    note("booked", transfer=number)


if __name__ == "__main__":
    for order in (1, "north", "south", 30), (2, "south", "north", 500), (3, "north", "south", 10):
        worker = threading.Thread(target=transfer, args=order)
        worker.start()
        worker.join()
