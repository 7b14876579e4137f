"""Sends the shop's spans, with ten attributes each, in protobuf. It runs in the Python of tests/live/install.

Usage: span_sender.py http|grpc PORT SPANS, or span_sender.py kafka BROKER SPANS TOPIC PARTITIONS CODEC whole|split
It prints how many spans it sent, which is rounded up to keep every trace whole.
"""
import functools
import http.client
import importlib
import itertools
import sys
import time
from collections.abc import Callable, Iterable, Iterator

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


def message(fields: list[bytes], as_collector: bool) -> bytes:
    """SDKs write the fields of a message in order, and the Collector writes them from the last to the first."""
    return b"".join(reversed(fields) if as_collector else fields)


def attributes(number: int, tags: Iterable[tuple[str, str | int | bool]], as_collector: bool) -> bytes:
    def typed(value: str | int | bool) -> bytes:
        if isinstance(value, str):
            return field(1, value.encode())
        return bytes([16 if isinstance(value, bool) else 24]) + varint(value)

    return b"".join(field(number, message([field(1, key.encode()), field(2, typed(value))], as_collector))
                    for key, value in tags)


def encoded_span(span: Span, as_collector: bool) -> bytes:
    tags = itertools.islice(itertools.chain(span.tags.items(), FILLERS.items()), 10)
    return message([
        field(1, MARK + bytes.fromhex(span.trace)[8:]), field(2, bytes.fromhex(span.id)),
        field(4, bytes.fromhex(span.parent)), field(5, span.name.encode()),
        bytes([48, {"internal": 1, "server": 2, "client": 3}[span.kind]]),
        b"\x39" + (span.start * 1000).to_bytes(8, "little"), b"\x41" + (span.end * 1000).to_bytes(8, "little"),
        attributes(9, tags, as_collector), field(15, b"")], as_collector)


def grouped(spans: list[Span], key: Callable[[Span], str]) -> list[list[Span]]:
    groups: dict[str, list[Span]] = {}
    for span in spans:
        groups.setdefault(key(span), []).append(span)
    return list(groups.values())


def request(spans: list[Span], as_collector: bool) -> bytes:
    parts = []
    for own in grouped(sorted(spans, key=lambda span: span.service), lambda span: span.service):
        resource = attributes(1, [("service.name", own[0].service), ("host.name", f"{own[0].service}-1")], as_collector)
        listed = b"".join(field(2, encoded_span(span, as_collector)) for span in own)
        scope = message([field(1, field(1, b"shop")), listed], as_collector)
        parts.append(field(1, message([field(1, resource), field(2, scope)], as_collector)))
    return b"".join(parts)


@functools.cache
def sample() -> list[Span]:
    return list(itertools.chain.from_iterable(batches(200 * BATCH)))


def rounds(groups: list[list[Span]], count: int, as_collector: bool = False) -> Iterator[tuple[str, bytes]]:
    """The trace id of each group's first span, and its request."""
    made = [(group[0].trace[16:], request(group, as_collector)) for group in groups]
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


def records_of(batch: list[Span], as_collector: bool) -> list[list[Span]]:
    """One for each trace, or for each service of a trace as the Collector's exporter writes them."""
    parts = grouped(batch, lambda span: span.service) if as_collector else [batch]
    return [own for part in parts for own in grouped(part, lambda span: span.trace)]


def send_kafka(broker: str, count: int, topic: str, partitions: str, codec: str, records: str) -> None:
    """The records are stamped as at 50,000 spans a second."""
    kafka, admin = map(importlib.import_module, ["confluent_kafka", "confluent_kafka.admin"])
    client = admin.AdminClient({"bootstrap.servers": broker})
    client.create_topics([admin.NewTopic(topic, int(partitions), 1)])[topic].result()
    producer = kafka.Producer({"bootstrap.servers": broker, "compression.type": codec, "enable.idempotence": True,
                               "linger.ms": 10, "log_level": 3})
    as_collector = records == "split"
    groups = [own for batch in in_batches() for own in records_of(batch, as_collector)]
    step = len(sample()) / len(groups) / 50
    start = time.time() * 1000 - step * len(groups) * count
    for number, (key, body) in enumerate(rounds(groups, count, as_collector)):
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
