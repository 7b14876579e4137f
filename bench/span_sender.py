"""Sends the shop's spans, with ten attributes each, in protobuf. It runs in the Python of tests/live/install.

Usage: span_sender.py http|grpc PORT SPANS, or span_sender.py kafka BROKER SPANS TOPIC PARTITIONS CODEC
It prints how many spans it sent, which is rounded up to keep every trace whole.
"""
import functools
import http.client
import importlib
import itertools
import sys
import time
from collections.abc import Iterator

from span_workload import Span, batches

BATCH = 512
# Each round sends the same spans, with this start of their trace ids replaced.
MARK = bytes.fromhex("fedcba9876543210")
FILLERS: dict[str, str | int | bool] = {
    "thread.id": 42, "thread.name": "worker-7", "code.function.name": "handle", "code.line.number": 118,
    "network.protocol.version": "1.1", "user.id": "u-48151623", "server.port": 8080, "session.sampled": True,
    "url.scheme": "https"}


def varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + varint(number >> 7)


def field(number: int, content: bytes) -> bytes:
    return varint(number << 3 | 2) + varint(len(content)) + content


def attribute(key: str, value: str | int | bool) -> bytes:
    typed = field(1, value.encode()) if isinstance(value, str) else bytes([16 if isinstance(value, bool) else 24])
    return field(1, key.encode()) + field(2, typed if isinstance(value, str) else typed + varint(value))


def encoded_span(span: Span) -> bytes:
    tags = itertools.islice(itertools.chain(span.tags.items(), FILLERS.items()), 10)
    return b"".join([
        field(1, MARK + bytes.fromhex(span.trace)[8:]), field(2, bytes.fromhex(span.id)),
        field(4, bytes.fromhex(span.parent)), field(5, span.name.encode()),
        bytes([48, {"internal": 1, "server": 2, "client": 3}[span.kind]]),
        b"\x39", (span.start * 1000).to_bytes(8, "little"), b"\x41", (span.end * 1000).to_bytes(8, "little"),
        *(field(9, attribute(*tag)) for tag in tags), field(15, b"")])


def request(spans: list[Span]) -> bytes:
    parts = []
    for service, own in itertools.groupby(sorted(spans, key=lambda span: span.service), lambda span: span.service):
        resource = field(1, attribute("service.name", service)) + field(1, attribute("host.name", f"{service}-1"))
        scope = field(1, field(1, b"shop")) + b"".join(field(2, encoded_span(span)) for span in own)
        parts.append(field(1, field(1, resource) + field(2, scope)))
    return b"".join(parts)


@functools.cache
def sample() -> list[Span]:
    return list(itertools.chain.from_iterable(batches(200 * BATCH)))


def rounds(groups: list[list[Span]], count: int) -> Iterator[tuple[str, bytes]]:
    """The trace id of each group's first span, and its request."""
    made = [(group[0].trace[16:], request(group)) for group in groups]
    for number in range(1, count + 1):
        mark = number.to_bytes(8, "big")
        yield from ((mark.hex() + trace, body.replace(MARK, mark)) for trace, body in made)


def in_batches() -> list[list[Span]]:
    return [sample()[start:start + BATCH] for start in range(0, len(sample()), BATCH)]


def send_http(port: str, count: int) -> None:
    connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=60)
    for _, body in rounds(in_batches(), count):
        connection.request("POST", "/v1/traces", body, {"Content-Type": "application/x-protobuf"})
        response = connection.getresponse()
        assert response.status == 200, response.read()
        response.read()


def send_grpc(port: str, count: int) -> None:
    channel = importlib.import_module("grpc").insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)])
    export = channel.unary_unary("/opentelemetry.proto.collector.trace.v1.TraceService/Export")
    for _, body in rounds(in_batches(), count):
        export(body, timeout=60)


def send_kafka(broker: str, count: int, topic: str, partitions: str, codec: str) -> None:
    """A record for each trace in each batch, as the Collector writes them, stamped as at 50,000 spans a second."""
    kafka, admin = map(importlib.import_module, ["confluent_kafka", "confluent_kafka.admin"])
    client = admin.AdminClient({"bootstrap.servers": broker})
    client.create_topics([admin.NewTopic(topic, int(partitions), 1)])[topic].result()
    producer = kafka.Producer({"bootstrap.servers": broker, "compression.type": codec, "enable.idempotence": True,
                               "linger.ms": 10, "log_level": 3})
    groups = [list(own) for batch in in_batches() for _, own in itertools.groupby(batch, lambda span: span.trace)]
    step = len(sample()) / len(groups) / 50
    start = time.time() * 1000 - step * len(groups) * count
    for number, (key, body) in enumerate(rounds(groups, count)):
        producer.produce(topic, body, key, timestamp=int(start + step * number))
        if number % 5000 == 0:
            producer.flush()
    assert producer.flush(60) == 0


def main() -> None:
    way, place, spans, *more = sys.argv[1:]
    count = -(-int(spans) // len(sample()))
    if way == "kafka":
        send_kafka(place, count, *more)
    else:
        (send_http if way == "http" else send_grpc)(place, count)
    print(count * len(sample()))


if __name__ == "__main__":
    main()
