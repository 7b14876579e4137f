"""Fills topics, and runs monitors on them. All tests share one broker."""
import atexit
import functools
import random
import subprocess
import tempfile
import time

from broker import Broker
from monitors import FOLDER, NWP
from service import RULES, Running
from spans import as_json, name_of, random_trace, request_of

# So that the group soon misses a monitor that was killed.
BRISK = {"session.timeout.ms": 3000, "heartbeat.interval.ms": 200}


@functools.cache
def broker():
    started = Broker()
    atexit.register(started.close)
    return started


@functools.cache
def kafka_monitor():
    (FOLDER / "kafka.nwp").write_text(RULES)
    subprocess.run([NWP, "build", "kafka.nwp", "--with", "kafka", "-o", "kafka-monitor"], cwd=FOLDER, check=True)
    return FOLDER / "kafka-monitor"


class Reader(Running):
    def __init__(self, topic, *flags, group=None, brokers=None, settings={}, wrapper=()):
        with tempfile.NamedTemporaryFile("w", dir=FOLDER, delete=False) as file:
            file.write("# A comment.\r\n")
            file.writelines(f"{key} = {value}\r\n" for key, value in (BRISK | settings).items())
        super().__init__(*wrapper, kafka_monitor(), "--kafka", brokers or broker().address, "--topic", topic, "--group",
                         group or topic, "--kafka-config", file.name, "--output", "json", *flags, seconds=300)


def read_to_end(topic, *flags, **more):
    with Reader(topic, "--until-end", *flags, **more) as reader:
        reader.status = reader.process.wait()
    return reader


def now():
    return int(time.time() * 1000)


def produce(producer, topic, spans, stamp=0, json=False, **more):
    """One record, as the Collector's exporter writes it with partition_traces_by_id."""
    request = request_of(spans)
    more.setdefault("key", spans[0].trace_id.hex())
    producer.produce(topic, as_json(request) if json else request.SerializeToString(), timestamp=stamp, **more)
    producer.poll(0)


def fill(topic, parts, start=0, **settings):
    """`parts` are pairs of milliseconds after `start`, and spans."""
    producer = broker().producer(**settings)
    for number, (moment, spans) in enumerate(parts):
        produce(producer, topic, spans, start and start + moment, json=number % 7 == 6)
    assert producer.flush(60) == 0


def schedule(seed, traces, milliseconds, spread, root_last=False):
    """All spans, and their parts in the order of time. Some come twice, and many a part looks like a whole trace."""
    dice = random.Random(seed)
    everything, parts = [], []
    for trace in range(1, traces + 1):
        spans = random_trace(dice, seed << 64 | trace)
        everything += spans
        if not root_last:
            dice.shuffle(spans)
        start = dice.randrange(milliseconds)
        moments = sorted(start + dice.randrange(spread) for _ in spans[::2])
        own = [(moment, spans[2 * number:2 * number + 2]) for number, moment in enumerate(moments)]
        parts += own + [(moments[-1] + dice.randrange(4 * spread), dice.choice(own)[1])] * (dice.random() < .2)
    return everything, sorted(parts, key=lambda part: part[0])


def names(*traces):
    return sorted(map(name_of, traces))


def traces_with(key, *readers):
    return sorted({line["trace"] for reader in readers for line in reader.lines(key)})
