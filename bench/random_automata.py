"""The inputs of the experiments in Bruyère, Ducobu and Gauwin, "Right-Universality of Visibly Pushdown Automata"."""
import itertools
import json
import random
from collections.abc import Iterator


def one_tree_over(letters: int) -> str:
    """The paper's traces are single trees, and its verdicts take that for granted."""
    names = ", ".join(f'"a{letter}"' for letter in range(letters))
    return f"assume exactly 1 root and every node {{ is call and has return and name in [{names}] }}\n"


def random_automaton(states: int, density: int, number: int, per_letter: bool) -> tuple[str, int]:
    """One of 90, and its number of letters. They have 2 to 4 letters and stack symbols, and half their states final.

    Each state has `density` calls and as many returns, for each letter or else for all letters together.
    """
    dice = random.Random(f"{states} {density} {number}")
    letters, symbols = 2 + number % 3, 2 + number // 3 % 3
    lines = ["initial q0", "final " + ", ".join(f"q{state}" for state in dice.sample(range(states), states // 2))]
    for state in range(states):
        for move, action in ("call", "push"), ("return", "pop"):
            for group in [[letter] for letter in range(letters)] if per_letter else [list(range(letters))]:
                choices = list(itertools.product(group, range(symbols), range(states)))
                for letter, symbol, target in dice.sample(choices, density):
                    lines.append(f'q{state} -> q{target} on {move}["a{letter}"] {action} g{symbol}')
    return one_tree_over(letters) + "automaton a {\n  " + "\n  ".join(lines) + "\n}\nproperty p = a\n", letters


def tree_pattern(levels: int) -> tuple[str, int]:
    """The XPath //a0[a1][.//a2]//*/a0[a1][.//a2]//... with this many steps, as an automaton that guesses the match."""
    lines = ["initial find0", "final done"]

    def skips_trees(state: str) -> None:
        lines.extend([f"{state} -> skip on call push {state}", f"skip -> {state} on return pop {state}"])

    def wanders(state: str) -> None:
        lines.extend([f"{state} -> {state} on call push any", f"{state} -> {state} on return pop any"])

    for state in "skip", "done":
        lines.extend([f"{state} -> {state} on call push in_{state}", f"{state} -> {state} on return pop in_{state}"])
    lines.append("done -> done on return pop any")
    wanders("find0")
    for level in range(levels):
        find, child, deep, seek, seen, rest, wide = (
            f"{role}{level}" for role in ("find", "child", "deep", "seek", "seen", "rest", "wide"))
        after = f"find{level + 1}" if level + 1 < levels else "done"
        lines += [
            f'{find} -> {child} on call["a0"] push any',
            f'{child} -> skip on call["a1"] push to_{deep}', f"skip -> {deep} on return pop to_{deep}",
            f"{deep} -> {seek} on call push to_{rest}", f"{seen} -> {rest} on return pop to_{rest}",
            f"{seek} -> {seek} on call push in_{seek}", f"{seen} -> {seen} on return pop in_{seek}",
            f'{seek} -> skip on call["a2"] push to_{seen}', f"skip -> {seen} on return pop to_{seen}",
            f"{rest} -> {wide} on call push any", f"{wide} -> {wide} on call push any",
            f"{wide} -> {after} on call push any"]
        for state in child, deep, seek, seen, rest, wide, *([after] if after != "done" else []):
            skips_trees(state)
    return one_tree_over(3) + "automaton a {\n  " + "\n  ".join(lines) + "\n}\nproperty p = a\n", 7 * levels + 2


def random_tree(letters: int, height: int, seed: int) -> str:
    """A complete binary tree, in the `events` format."""
    dice = random.Random(seed)

    def events(levels_below: int) -> Iterator[str]:
        name = f"a{dice.randrange(letters)}"
        yield json.dumps({"kind": "call", "name": name}) + "\n"
        for _ in range(2 if levels_below else 0):
            yield from events(levels_below - 1)
        yield json.dumps({"kind": "return", "name": name}) + "\n"

    return "".join(events(height))
