"""Monitors and the broker die at seeded moments, and no verdict is lost or changed."""
import concurrent.futures
import contextlib
import os
import random
import signal
import time
import unittest

from readers import Reader, broker, now, produce, read_to_end, schedule
from service import eventually, verdicts_in, verdicts_of_file

SECONDS = 16
FLAGS = ("--quiet-time", "3s", "--max-trace-age", "60s")


def send_in_time(topic, parts):
    producer = broker().producer()
    start = now()
    for number, (moment, spans) in enumerate(parts):
        time.sleep(max(0, start + moment - now()) / 1000)
        produce(producer, topic, spans, start + moment, json=number % 7 == 6)
    assert producer.flush(120) == 0


class Failures(unittest.TestCase):
    def test_three_monitors_give_the_verdicts_of_one_file(self):
        for seed in range(int(os.environ["NWP_KAFKA_SEEDS"])):
            with self.subTest(seed=seed):
                self.run_round(seed)

    def run_round(self, seed):
        dice = random.Random(seed)
        spans, parts = schedule(seed, 3000, 1000 * SECONDS, 1000)
        wanted = set(verdicts_of_file(spans))
        topic = broker().make_topic(6)
        # In every other round the monitors also have too little memory for all their partitions at once.
        flags = FLAGS + ("--max-held-bytes", "400K") * (seed % 2)
        with contextlib.ExitStack() as stack, concurrent.futures.ThreadPoolExecutor() as pool:
            everyone = []

            def join():
                everyone.append(stack.enter_context(Reader(topic, *flags)))
                return everyone[-1]

            def found():
                return {verdict for reader in everyone for verdict in verdicts_in(reader.lines())}

            alive = [join() for _ in range(3)]
            sending = pool.submit(send_in_time, topic, parts)
            eventually(found)
            for mishap in dice.sample(["monitor"] * 4 + ["broker"], 5):
                time.sleep(dice.uniform(.3, 3))
                if mishap == "broker":
                    broker().kill()
                    broker().start()
                else:
                    self.assertEqual(alive.pop(dice.randrange(3)).stop(signal.SIGKILL), -signal.SIGKILL)
                    alive.append(join())
            sending.result()
            with contextlib.suppress(AssertionError):
                eventually(lambda: found() >= wanted, pause=.5)
            for reader in alive:
                self.assertLess(reader.stop(), 2, reader.errors())
            everyone.append(read_to_end(topic, *flags))
            self.assertEqual((sorted(wanted - found())[:5], sorted(found() - wanted)[:5]), ([], []))
            self.assertEqual([line for reader in everyone for line in reader.lines("late_spans")], [])
            self.assertGreater(sum(bool(reader.lines("verdict")) for reader in everyone), 2)
            self.assertEqual(len(wanted), 9000)
