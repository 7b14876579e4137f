"""A seeded log of files, requests and locks, on which keyed.nwp and keyed-growing.nwp hold. No key is used twice."""
import collections
import random
from collections.abc import Iterator

Event = tuple[str, str, int, dict[str, int | str]]


def happenings(count: int, open_files: int) -> Iterator[Event]:
    dice, depth = random.Random(1), 0
    files: list[str] = []
    waiting: collections.deque[tuple[int, int]] = collections.deque()
    held: list[list[int]] = [[] for _ in range(8)]
    for tick in range(count):
        roll, time = dice.random(), tick // 10
        if waiting and waiting[0][1] <= time:
            yield "event", "reply", time, {"id": waiting.popleft()[0]}
        elif roll < .25:
            enters = depth == 0 or depth < 12 and dice.random() < .5
            depth += 1 if enters else -1
            yield "call" if enters else "return", "work", time, {"bytes": dice.randint(0, 999)}
        elif roll < .35:
            waiting.append((tick + 1, time + dice.randint(1, 900)))
            yield "event", "request", time, {"id": tick + 1}
        elif roll < .5:
            thread = dice.randrange(8)
            locks, lowest = held[thread], held[thread][-1] + 1 if held[thread] else 0
            takes = not locks or len(locks) < 3 and lowest < 100 and dice.random() < .5
            if takes:
                locks.append(dice.randrange(lowest, 100))
            lock = locks[-1] if takes else locks.pop()
            yield "event", "acquire" if takes else "release", time, {"thread": thread, "lock": f"m{lock}"}
        elif len(files) < open_files or roll < .55 and len(files) == open_files:
            files.append(f"/data/{tick + 1}.db")
            yield "event", "open", time, {"path": files[-1]}
        else:
            chosen = dice.randrange(len(files))
            files[chosen], files[-1] = files[-1], files[chosen]
            closes = len(files) > open_files
            yield "event", "close" if closes else "use", time, {"path": files.pop() if closes else files[-1]}
    for number, _ in waiting:
        yield "event", "reply", count // 10, {"id": number}


def lines(count: int, open_files: int) -> Iterator[str]:
    for kind, name, time, fields in happenings(count, open_files):
        rest = ",".join(f'"{key}":"{value}"' if isinstance(value, str) else f'"{key}":{value}'
                        for key, value in fields.items())
        yield f'{{"kind":"{kind}","name":"{name}","time":{1_700_000_000_000_000_000 + time * 1_000_000},{rest}}}\n'


def few_files(count: int) -> Iterator[str]:
    return lines(count, 1_000)


def many_files(count: int) -> Iterator[str]:
    return lines(count, 100_000)
