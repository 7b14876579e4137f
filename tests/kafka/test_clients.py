"""Records, topics, brokers and credentials that are not as they should be, and those that are."""
import contextlib
import socket
import unittest

from monitors import NWP, execute, saved
from readers import Reader, broker, fill, names, produce, read_to_end, traces_with
from service import RULES
from spans import checkout


class Records(unittest.TestCase):
    def test_every_codec_is_read_and_an_unreadable_record_blocks_nothing(self):
        topic = broker().make_topic()
        for trace, codec in enumerate(["none", "gzip", "snappy", "lz4", "zstd"], 1):
            producer = broker().producer(**{"compression.type": codec})
            produce(producer, topic, checkout(trace, filler="x" * 1000), json=trace == 2)
            producer.produce(topic, {1: b"garbage", 2: b'{"resourceSpans":['}.get(trace), key="k")
            producer.flush()
        result = execute(NWP, "run", saved("run.nwp", RULES), "--kafka", broker().address, "--topic", topic, "--group",
                         topic, "--until-end")
        self.assertEqual(result.returncode, 2)
        self.assertIn("; 5 traces, 30 events, 2 input errors", result.stdout)
        for offset in 1, 3:
            self.assertIn(f"partition 0, offset {offset} is not otlp_proto", result.stderr)
        self.assertEqual(broker().committed(topic, topic).offset, 10)

    def test_records_with_no_key_and_traces_in_two_partitions_are_pointed_out(self):
        topic = broker().make_topic(2)
        producer = broker().producer()
        produce(producer, topic, checkout(1)[:1], partition=0, key=None)
        produce(producer, topic, checkout(1)[1:2], partition=1)
        producer.flush()
        errors = read_to_end(topic).errors()
        for text in "have no key", "spread over partitions", "partition_traces_by_id":
            self.assertIn(text, errors)


class Connections(unittest.TestCase):
    def test_tls_and_sasl_work_and_each_failure_says_why(self):
        topic = broker().make_topic()
        fill(topic, [(0, checkout(1))])
        tls = {"security.protocol": "ssl", "ssl.ca.location": broker().certificate}
        sasl = tls | {"security.protocol": "sasl_ssl", "sasl.mechanism": "PLAIN", "sasl.username": "nwp",
                      "sasl.password": "right"}
        secure, guarded = broker().addresses["SSL"], broker().addresses["SASL"]
        with contextlib.ExitStack() as stack:
            dead = stack.enter_context(socket.socket())
            dead.bind(("127.0.0.1", 0))
            cases = [
                (None, topic, secure, tls),
                (None, topic, guarded, sasl),
                ("Invalid username or password", topic, guarded, sasl | {"sasl.password": "not-this"}),
                ("certificate verify failed", topic, secure, {"security.protocol": "ssl"}),
                ("it does not exist", "absent", None, {}),
                ("cannot reach Kafka.*Connection refused", topic, f"127.0.0.1:{dead.getsockname()[1]}", {}),
                ("No such configuration property.*sasl.jaas", topic, None, {"sasl.jaas": "not-this"}),
                ("GSSAPI is not built in", topic, guarded, {"security.protocol": "sasl_ssl"}),
                ("scram", topic, guarded, sasl | {"sasl.mechanism": "SCRAM-SHA-256"}),
            ]
            readers = [stack.enter_context(Reader(name, "--until-end", group=f"{topic}-{number}", brokers=address,
                                                  settings=settings))
                       for number, (_, name, address, settings) in enumerate(cases)]
            for (error, *_), reader in zip(cases, readers):
                with self.subTest(error):
                    status = reader.process.wait()
                    if error == "scram":
                        error = "needs librdkafka 2.6.1" if status else None
                    self.assertEqual((status, traces_with("verdict", reader)), (2, []) if error else (0, names(1)),
                                     reader.errors())
                    self.assertRegex(reader.errors(), error or "3 properties hold")
                    self.assertNotIn("not-this", reader.errors())
