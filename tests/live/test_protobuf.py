"""The reader of OTLP's protobuf, against what the official library writes and accepts."""
import random
import re
import subprocess
import unittest

from google.protobuf.message import DecodeError
from monitors import NWP
from spans import Request, as_json, attributes

KEYS = ["a", "b.c", "b", "name", "service", "service.name", "é", "k" * 130]
SCALARS = ["", "text", "é" * 100, True, False, 0, -1, 2**63 - 1, -2**63, 1.5, -1e-07, float("inf"), b"\xff\0a", None]


def random_value(dice, depth=0):
    shape = dice.randrange(6 if depth < 3 else 4)
    if shape < 4:
        return dice.choice(SCALARS)
    inner = [random_value(dice, depth + 1) for _ in range(dice.randrange(3))]
    return inner if shape == 4 else dict(zip(dice.sample(KEYS, len(inner)), inner))


def random_request(dice):
    def some_attributes():
        return attributes({key: random_value(dice) for key in dice.sample(KEYS, dice.randrange(4))})

    request = Request()
    trace = dice.randbytes(16)
    ids = [b""]
    for _ in range(dice.randint(1, 3)):
        own = {"attributes": some_attributes()} if dice.random() < .8 else None
        resource = request.resource_spans.add(resource=own)
        scope = resource.scope_spans.add(scope={"name": dice.choice(["", "lib"]), "attributes": some_attributes()})
        for _ in range(dice.randint(1, 4)):
            scope.spans.add(
                trace_id=trace, parent_span_id=dice.choice(ids), span_id=(span := dice.randbytes(8)),
                name=dice.choice(["x", "é"]), kind=dice.randrange(7), attributes=some_attributes(), flags=256,
                start_time_unix_nano=dice.randrange(4), end_time_unix_nano=dice.choice([0, 9, 2**63 - 1]),
                status={"code": dice.randrange(3), "message": dice.choice(["", "why"])}, trace_state="a=b",
                events=[{"name": "log", "time_unix_nano": dice.randrange(4), "attributes": some_attributes()}],
                links=[{"trace_id": trace, "span_id": span, "attributes": some_attributes()}] * dice.randrange(2))
            ids.append(span)
    return request


def show(data, *options):
    return subprocess.run([NWP, "show", "--nodes", "1M", *(f"--with={each}" for each in options)], input=data,
                          capture_output=True, timeout=60)


def nodes(result):
    """The two forms meet their keys in different orders."""
    tree = result.stdout.decode().split("\n\n# ")[0]
    return [(re.match(" *", line)[0], sorted(line.split())) for line in tree.splitlines()]


class Protobuf(unittest.TestCase):
    maxDiff = None

    def test_it_gives_the_nodes_and_fields_of_the_same_request_in_json(self):
        compared = 0
        for seed in range(40):
            request = random_request(random.Random(seed))
            options = ["events", "links", "attributes"][:seed % 4]
            with self.subTest(seed=seed):
                binary = show(request.SerializeToString(), *options)
                self.assertEqual(binary.returncode, 0, binary.stderr)
                self.assertEqual(nodes(binary), nodes(show(as_json(request), *options)))
                compared += len(nodes(binary))
        self.assertGreater(compared, 400)

    def test_it_refuses_a_cut_request_just_where_the_library_does(self):
        dice = random.Random(1)
        request = random_request(dice)
        request.MergeFrom(random_request(dice))
        data = request.SerializeToString()
        first = Request(resource_spans=request.resource_spans[:1]).ByteSize()
        refused = 0
        for size in [first, first + 1, len(data), *dice.sample(range(20, len(data)), 25)]:
            try:
                Request.FromString(data[:size])
                wanted = 0
            except DecodeError:
                wanted = 2
            self.assertEqual(show(data[:size]).returncode, wanted, size)
            refused += wanted == 2
        self.assertGreater(refused, 20)
