"""One Apache Kafka broker in KRaft mode, on loopback, with a listener for each kind of security."""
import contextlib
import itertools
import os
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, NewTopic

JARS = Path(__file__).resolve().parents[2] / "build/peers/kafka"
JAVA = ["java", "-Xmx700m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC",
        "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", f"{JARS}/*"]
PROTOCOLS = {"PLAINTEXT": "PLAINTEXT", "CONTROLLER": "PLAINTEXT", "SSL": "SSL", "SASL": "SASL_SSL"}
QUIET = {"log_level": 0, "reconnect.backoff.max.ms": 200, "broker.address.family": "v4"}
# It stops by itself, should the tests be killed.
LONGEST_LIFE = 3600


def free_ports(count):
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class Broker:
    def __init__(self, gathering_milliseconds=0):
        self.gathering_milliseconds = gathering_milliseconds
        self.scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self.scratch.name)
        self.addresses = {name: f"127.0.0.1:{port}" for name, port in zip(PROTOCOLS, free_ports(len(PROTOCOLS)))}
        self.address = self.addresses["PLAINTEXT"]
        self.certificate = self.folder / "certificate.pem"
        self.numbers = itertools.count()
        self.process = None
        self.make_certificate()
        self.write_settings()
        subprocess.run([*JAVA, "kafka.tools.StorageTool", "format", "--cluster-id", "nwp-test-cluster-00000",
                        "--config", self.folder / "settings",
                        "--add-scram", "SCRAM-SHA-256=[name=nwp,password=right]"],
                       check=True, stdout=subprocess.DEVNULL)
        self.client_settings = {"bootstrap.servers": self.address, **QUIET}
        self.start()

    def make_certificate(self):
        key = self.folder / "key.pem"
        subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-subj", "/CN=test",
                        "-addext", "subjectAltName=IP:127.0.0.1,DNS:localhost", "-keyout", key,
                        "-out", self.certificate], check=True, capture_output=True)
        key.write_text(key.read_text() + self.certificate.read_text())

    def write_settings(self):
        security = "org.apache.kafka.common.security"
        settings = {
            "process.roles": "broker,controller", "node.id": 1, "log.dirs": self.folder / "logs",
            "controller.quorum.voters": f"1@{self.addresses['CONTROLLER']}", "controller.listener.names": "CONTROLLER",
            "listeners": ",".join(f"{name}://{address}" for name, address in self.addresses.items()),
            "listener.security.protocol.map": ",".join(f"{name}:{protocol}" for name, protocol in PROTOCOLS.items()),
            "ssl.keystore.type": "PEM", "ssl.keystore.location": self.folder / "key.pem",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256",
            "listener.name.sasl.plain.sasl.jaas.config":
                f'{security}.plain.PlainLoginModule required user_nwp="right";',
            "listener.name.sasl.scram-sha-256.sasl.jaas.config": f"{security}.scram.ScramLoginModule required;",
            "offsets.topic.replication.factor": 1, "offsets.topic.num.partitions": 1,
            "transaction.state.log.replication.factor": 1, "transaction.state.log.min.isr": 1,
            "transaction.state.log.num.partitions": 1, "auto.create.topics.enable": "false",
            "group.initial.rebalance.delay.ms": self.gathering_milliseconds,
            "group.min.session.timeout.ms": 1000,
            "broker.session.timeout.ms": 3000, "broker.heartbeat.interval.ms": 300, "log.cleaner.enable": "false",
        }
        (self.folder / "settings").write_text("".join(f"{key}={value}\n" for key, value in settings.items()))

    def start(self):
        with open(self.folder / "output", "a") as output:
            self.process = subprocess.Popen(["perl", "-e", f"alarm {LONGEST_LIFE}; exec @ARGV", *JAVA, "kafka.Kafka",
                                             self.folder / "settings"], stdout=output, stderr=output)
        self.admin = AdminClient(self.client_settings)
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(KafkaException):
                if self.admin.list_topics(timeout=1).brokers:
                    return
        self.kill()
        raise RuntimeError(f"the broker did not start:\n{(self.folder / 'output').read_text()[-3000:]}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.kill()
        self.scratch.cleanup()

    def make_topic(self, partitions=1, **settings):
        name = f"topic-{os.getpid()}-{next(self.numbers)}"
        self.admin.create_topics([NewTopic(name, partitions, 1, config=settings)])[name].result()
        return name

    def producer(self, **settings):
        return Producer({**self.client_settings, "enable.idempotence": True, "retry.backoff.ms": 20, **settings})

    def consumer(self, group):
        return contextlib.closing(Consumer({**self.client_settings, "group.id": group, "enable.auto.commit": False,
                                            "enable.partition.eof": True}))

    def committed(self, topic, group, partition=0):
        with self.consumer(group) as consumer:
            return consumer.committed([TopicPartition(topic, partition)], 30)[0]

    def records(self, topic):
        """Of its first partition."""
        with self.consumer("unused") as consumer:
            consumer.assign([TopicPartition(topic, 0, 0)])
            while not (record := consumer.poll(60)).error():
                yield record
            assert record.error().code() == KafkaError._PARTITION_EOF


if __name__ == "__main__":
    # For the benchmarks: prints its address, and runs until its input ends.
    with contextlib.closing(Broker(gathering_milliseconds=500)) as started:
        print(started.address, flush=True)
        sys.stdin.read()
