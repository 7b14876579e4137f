#!/usr/bin/env python3
"""Computes a Fibonacci number recursively, and prints its calls and returns in the `events` format."""
import argparse
import json


def log(kind: str, x: int) -> None:
    print(json.dumps({"kind": kind, "name": "fib", "x": x}))


def fib(x: int) -> int:
    log("call", x)
    result = x if x < 2 else fib(x - 1) + fib(x - 2)
    log("return", result)
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("x", type=int)
    fib(parser.parse_args().x)
