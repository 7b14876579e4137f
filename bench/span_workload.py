"""Seeded traces of a small shop, in each format for spans. Every property of service-policy.nwp holds on them."""
import dataclasses
import itertools
import json
import random
from collections.abc import Iterator

TRACES_PER_BATCH = 20
REQUESTS = [("GET", "/shop"), ("GET", "/search"), ("POST", "/checkout")]


@dataclasses.dataclass
class Span:
    trace: str
    id: str
    parent: str
    service: str
    name: str
    kind: str
    start: int  # in microseconds
    end: int
    tags: dict[str, str | int | bool]


class Shop:
    """Makes up one request after another. Spans are listed as they end, which is how tracers export them."""

    def __init__(self) -> None:
        self.dice = random.Random(3)
        self.clock = 1_700_000_000_000_000
        self.spans: list[Span] = []

    def tick(self) -> int:
        self.clock += self.dice.randint(20, 900)
        return self.clock

    def begin(self, parent: Span | None, service: str, name: str, kind: str, tags: dict[str, str | int | bool]) -> Span:
        trace = parent.trace if parent else f"{self.dice.getrandbits(128):032x}"
        tags["tenant.id"] = parent.tags["tenant.id"] if parent else f"tenant-{self.dice.randint(1, 400)}"
        return Span(trace, f"{self.dice.getrandbits(64):016x}", parent.id if parent else "", service, name, kind,
                    self.tick(), 0, tags)

    def end(self, span: Span) -> None:
        span.end = self.tick()
        self.spans.append(span)

    def step(self, parent: Span, name: str, tags: dict[str, str | int | bool] | None = None) -> None:
        self.end(self.begin(parent, parent.service, name, "internal", tags or {}))

    def query(self, parent: Span, statement: str) -> None:
        self.end(self.begin(parent, parent.service, statement.split()[0], "client",
                            {"db.system": "postgresql", "db.statement": statement, "net.peer.name": "db.internal"}))

    def serve(self, caller: Span | None, service: str, method: str, route: str) -> None:
        server = self.begin(caller, service, f"{method} {route}", "server",
                            {"http.method": method, "http.route": route, "http.status_code": 200, "auth.scopes": 5})
        if service == "gateway":
            self.step(server, "authenticate")
            self.step(server, "authorize")
            # Queries are allowed only below an authorization.
            scope = self.begin(server, service, "authorize", "internal", {})
            for _ in range(self.dice.randint(1, 2)):
                self.call(scope, "catalog", "GET", "/items/{id}")
            if method == "POST":
                self.call(scope, "orders", "POST", "/orders")
            self.end(scope)
        elif service == "catalog":
            self.look_up(server)
        elif service == "orders":
            self.check_out(server)
        else:
            self.write(server, "INSERT INTO payments (order_id, cents) VALUES ($1, $2)")
        self.end(server)

    def call(self, parent: Span, service: str, method: str, route: str) -> None:
        client = self.begin(parent, parent.service, method, "client",
                            {"http.method": method, "http.url": f"http://{service}{route}", "http.status_code": 200})
        self.serve(client, service, method, route)
        self.end(client)

    def look_up(self, server: Span) -> None:
        hit = self.dice.random() < .6
        self.step(server, "cache.get", {"cache.hit": hit})
        if not hit:
            for table in self.dice.sample(["items", "prices", "stock", "reviews"], self.dice.randint(1, 3)):
                self.query(server, f"SELECT * FROM {table} WHERE id = $1")
            self.step(server, "cache.set")

    def check_out(self, server: Span) -> None:
        checkout = self.begin(server, server.service, "checkout", "internal", {})
        for _ in range(self.dice.randint(1, 3)):
            self.step(checkout, "reserve")
        self.step(checkout, "charge")
        self.call(checkout, "payments", "POST", "/charges")
        self.write(checkout, "UPDATE orders SET state = 'paid' WHERE id = $1")
        self.end(checkout)

    def write(self, parent: Span, statement: str) -> None:
        for text in ("BEGIN", statement, "COMMIT"):
            self.query(parent, text)


def batches(count: int) -> Iterator[list[Span]]:
    shop = Shop()
    while count > 0:
        shop.spans = []
        for _ in range(TRACES_PER_BATCH):
            shop.serve(None, "gateway", *shop.dice.choice(REQUESTS))
        count -= 2 * len(shop.spans)
        yield shop.spans


def line(document: object) -> str:
    return json.dumps(document, separators=(",", ":")) + "\n"


def otlp_attributes(tags: dict[str, str | int | bool]) -> list[object]:
    types = {bool: "boolValue", int: "intValue", str: "stringValue"}
    return [{"key": key, "value": {types[type(value)]: value if isinstance(value, bool) else str(value)}}
            for key, value in tags.items()]


def otlp_span(span: Span) -> object:
    return {"traceId": span.trace, "spanId": span.id, "parentSpanId": span.parent, "name": span.name,
            "kind": {"internal": 1, "server": 2, "client": 3}[span.kind], "startTimeUnixNano": str(span.start * 1000),
            "endTimeUnixNano": str(span.end * 1000), "attributes": otlp_attributes(span.tags), "status": {}}


def otlp(count: int) -> Iterator[str]:
    """A request on each line, as the Collector's file exporter writes."""
    for batch in batches(count):
        services = itertools.groupby(sorted(batch, key=lambda span: span.service), lambda span: span.service)
        yield line({"resourceSpans": [
            {"resource": {"attributes": otlp_attributes({"service.name": service, "host.name": f"{service}-1"})},
             "scopeSpans": [{"scope": {"name": "shop"}, "spans": [otlp_span(span) for span in spans]}]}
            for service, spans in services]})


def jaeger_span(span: Span) -> object:
    types = {bool: "bool", int: "int64", str: "string"}
    references = [{"refType": "CHILD_OF", "traceID": span.trace, "spanID": span.parent}] if span.parent else []
    return {"traceID": span.trace, "spanID": span.id, "operationName": span.name, "references": references,
            "startTime": span.start, "duration": span.end - span.start, "processID": span.service,
            "tags": [{"key": key, "type": types[type(value)], "value": value}
                     for key, value in (span.tags | {"span.kind": span.kind}).items()]}


def jaeger(count: int) -> Iterator[str]:
    for batch in batches(count):
        processes = {span.service: {"serviceName": span.service, "tags": []} for span in batch}
        yield line({"data": [{"traceID": trace, "spans": [jaeger_span(span) for span in spans], "processes": processes}
                             for trace, spans in itertools.groupby(batch, lambda span: span.trace)]})


def zipkin(count: int) -> Iterator[str]:
    for batch in batches(count):
        yield line([{"traceId": span.trace, "id": span.id, "parentId": span.parent or None, "name": span.name,
                     "kind": None if span.kind == "internal" else span.kind.upper(), "timestamp": span.start,
                     "duration": span.end - span.start, "localEndpoint": {"serviceName": span.service},
                     "tags": {key: json.dumps(value).strip('"') for key, value in span.tags.items()}}
                    for span in batch])
