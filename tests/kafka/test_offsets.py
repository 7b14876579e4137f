"""What is committed, what a restart makes of it, and what memory is needed."""
import json
import re
import signal
import subprocess
import unittest

from confluent_kafka import TopicPartition
from readers import Reader, broker, fill, names, now, produce, read_to_end, schedule, traces_with
from service import PEERS, eventually, verdicts_in, verdicts_of_file
from spans import checkout, span

HOUR = 3_600_000


class Offsets(unittest.TestCase):
    def test_the_tail_of_a_judged_trace_is_no_new_trace(self):
        topic = broker().make_topic()
        judged, held = checkout(1), checkout(2)
        fill(topic, [(0, judged[:2]), (0, held[:2]), (0, judged[2:])])
        with Reader(topic, "--quiet-time", "200ms") as first:
            eventually(first.lines)
            eventually(lambda: broker().committed(topic, topic).offset == 1)
            first.stop(signal.SIGKILL)
        self.assertRegex(broker().committed(topic, topic).metadata, r"^nwp 1 offset=1 from=0 seen=3 clock=\d{13}$")
        fill(topic, [(0, judged[2:]), (0, [span(1, 9, 0, "checkout")]), (0, held[2:])])
        second = read_to_end(topic)
        self.assertEqual(verdicts_in(first.lines() + second.lines()), verdicts_of_file(judged + held))
        self.assertEqual(second.lines("late_spans"), [{"trace": names(1)[0], "late_spans": 1}])
        self.assertEqual((second.status, broker().committed(topic, topic).offset), (0, 6))

    def test_a_restart_reads_back_only_as_far_as_it_must(self):
        topic = broker().make_topic()
        spans, parts = schedule(1, 900, 300_000, 4000, root_last=True)
        wanted = verdicts_of_file(spans)
        for _, part in parts:
            part[0].trace_state = "x" * 100_000
        start = now() - HOUR
        lines, starts = [], []
        for stage in range(0, len(parts), len(parts) // 4 + 1):
            fill(topic, parts[stage:stage + len(parts) // 4 + 1], start, **{"compression.type": "lz4"})
            lines += read_to_end(topic, "--quiet-time", "5s", "--max-trace-age", "30s").lines()
            starts.append(int(re.search(r"from=(\d+)", broker().committed(topic, topic).metadata)[1]))
        self.assertEqual(sorted(set(verdicts_in(lines))), wanted)
        self.assertGreater(starts[-2], 0)
        self.assertGreater(starts[-1], len(parts) // 2)

    def test_an_offset_of_another_program_is_used_and_one_of_a_later_version_refused(self):
        topic = broker().make_topic()
        fill(topic, [(0, checkout(1)[:2]), (0, checkout(1)[2:]), (0, checkout(2))])
        for group, metadata in ("foreign", "theirs"), ("later", "nwp 2 more"):
            with broker().consumer(topic + group) as consumer:
                consumer.commit(offsets=[TopicPartition(topic, 0, 1, metadata)], asynchronous=False)
        foreign, later = (read_to_end(topic, group=topic + group) for group in ("foreign", "later"))
        self.assertEqual((traces_with("verdict", foreign), traces_with("late_spans", foreign)), (names(2), names(1)))
        self.assertEqual((later.status, later.lines()), (2, []))
        self.assertIn("format version 2", later.errors())

    def test_nothing_is_committed_for_verdicts_that_cannot_be_written(self):
        topic, small = broker().make_topic(), broker().make_topic(**{"max.message.bytes": "70"})
        fill(topic, [(0, checkout(1))])
        full = read_to_end(topic, "--output-file", "/dev/full")
        refused = read_to_end(topic, "--verdict-topic", small)
        self.assertEqual((full.status, refused.status), (2, 2))
        self.assertIn("cannot write to the topic", refused.errors())
        self.assertLessEqual(broker().committed(topic, topic).offset, 0)

    def test_the_verdict_topic_gets_each_line_under_its_trace(self):
        topic, verdicts = broker().make_topic(2), broker().make_topic()
        fill(topic, [(0, checkout(1)), (0, checkout(2, "charge")), (0, checkout(3)[:1])])
        reader = read_to_end(topic, "--verdict-topic", verdicts)
        self.assertEqual((reader.status, len(reader.lines())), (1, 7))
        self.assertEqual([(record.key().decode(), json.loads(record.value())) for record in broker().records(verdicts)],
                         [(line["trace"], line) for line in reader.lines()])


class Time(unittest.TestCase):
    def test_a_backlog_goes_by_its_timestamps(self):
        topic = broker().make_topic()
        early, slow, lost = checkout(1), checkout(2), checkout(3)
        fill(topic, [(0, early), (0, lost[:2]), (1, slow[2:]), (14_000, slow[:1]), (15_000, [span(1, 9, 1, "charge")]),
                     (28_000, slow[1:2]), (600_000, lost[2:])], now() - HOUR)
        reader = read_to_end(topic)
        self.assertEqual(verdicts_in(reader.lines()), verdicts_of_file(early + slow))
        self.assertEqual((traces_with("late_spans", reader), traces_with("undecided", reader)), (names(1, 3), names(3)))

    def test_an_idle_partition_goes_by_the_clock_even_after_a_transaction(self):
        topic = broker().make_topic(2)
        producer = broker().producer(**{"transactional.id": topic})
        producer.init_transactions()
        for trace, end in (1, producer.commit_transaction), (2, producer.abort_transaction):
            producer.begin_transaction()
            produce(producer, topic, checkout(trace), partition=0)
            producer.flush()
            end()
        with Reader(topic, "--quiet-time", "300ms", "--listen", "0") as reader:
            reader.find_port()
            eventually(reader.lines)
            metrics = reader.ask("GET", "/metrics").body
            self.assertIn(b'nwp_kafka_lag_records{partition="0"} 0\n', metrics)
            subprocess.run([PEERS / "promtool", "check", "metrics"], input=metrics, check=True)
            self.assertEqual((reader.stop(), traces_with("verdict", reader)), (0, names(1)))


class Memory(unittest.TestCase):
    def test_partitions_that_fit_only_one_at_a_time_take_turns_and_lose_nothing(self):
        topic = broker().make_topic(6)
        spans, parts = schedule(2, 3000, 30_000, 1000)
        fill(topic, parts, now() - HOUR)
        wanted = verdicts_of_file(spans)
        flags = ["--quiet-time", "2s", "--max-held-bytes", "100K"]
        self.assertEqual(verdicts_in(read_to_end(topic, *flags).lines()), wanted)
        fill(topic, [(60_000, checkout(trace)[:1]) for trace in range(1, 60)], now() - HOUR)
        with Reader(topic, *flags, "--listen", "0", group=topic + "live") as reader:
            reader.find_port()
            eventually(lambda: reader.metric("held_bytes") > 100 << 10 or reader.metric("traces_total") >= 3000)
            self.assertLessEqual(reader.metric("held_bytes"), 100 << 10)
            self.assertEqual(verdicts_in(reader.lines()), wanted)
            self.assertEqual(reader.lines("undecided"), [])

    def test_a_partition_that_needs_more_by_itself_gives_up_its_oldest(self):
        topic = broker().make_topic()
        fill(topic, [(0, checkout(trace)[:2]) for trace in range(1, 101)] +
                    [(0, checkout(trace)[2:]) for trace in range(1, 101)])
        reader = read_to_end(topic, "--max-held-bytes", "30K")
        lost = len(reader.lines("undecided"))
        self.assertTrue(20 < lost < 80, lost)
        self.assertTrue(all("--max-held-bytes" in line["undecided"] for line in reader.lines("undecided")))
        self.assertEqual(traces_with("undecided", reader), names(*range(1, lost + 1)))
        self.assertEqual(verdicts_in(reader.lines()),
                         verdicts_of_file([each for trace in range(lost + 1, 101) for each in checkout(trace)]))
