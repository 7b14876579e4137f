"""Makes OTLP messages with the official library."""
import base64
import json

from google.protobuf import json_format
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest as Request
from opentelemetry.proto.common.v1.common_pb2 import AnyValue, ArrayValue, KeyValue, KeyValueList
from opentelemetry.proto.trace.v1.trace_pb2 import Span


def any_value(value):
    if isinstance(value, list):
        return AnyValue(array_value=ArrayValue(values=map(any_value, value)))
    if isinstance(value, dict):
        return AnyValue(kvlist_value=KeyValueList(values=attributes(value)))
    kinds = {bool: "bool", int: "int", float: "double", str: "string", bytes: "bytes"}
    return AnyValue() if value is None else AnyValue(**{f"{kinds[type(value)]}_value": value})


def attributes(values):
    return [KeyValue(key=key, value=any_value(value)) for key, value in values.items()]


def as_json(request):
    """OTLP's JSON differs from protobuf's own in its ids and enums."""
    def with_hex_ids(members):
        return {key: base64.b64decode(value).hex() if key in ("traceId", "spanId", "parentSpanId") else value
                for key, value in members.items()}
    plain = json_format.MessageToJson(request, use_integers_for_enums=True)
    return json.dumps(json.loads(plain, object_hook=with_hex_ids)).encode()


def from_json(text):
    def with_base64_ids(members):
        return {key: base64.b64encode(bytes.fromhex(value)).decode() if key in ("traceId", "spanId", "parentSpanId")
                else value for key, value in members.items()}
    return json_format.ParseDict(json.loads(text, object_hook=with_base64_ids), Request())


def span(trace, number, parent, name, start=None, **values):
    """Ids are small numbers, and a parent of 0 is none."""
    start = 1_000_000 + number if start is None else start
    return Span(trace_id=trace.to_bytes(16), span_id=number.to_bytes(8), name=name, attributes=attributes(values),
                parent_span_id=parent.to_bytes(8) if parent else b"", start_time_unix_nano=start,
                end_time_unix_nano=start + 1)


def request_of(spans, service="shop"):
    resource = {"attributes": attributes({"service.name": service})}
    return Request(resource_spans=[{"resource": resource, "scope_spans": [{"scope": {"name": "lib"}, "spans": spans}]}])


def checkout(trace, *children, **values):
    """A whole trace, with its root last."""
    children = children or ("reserve", "charge")
    return [*(span(trace, number, 1, name) for number, name in enumerate(children, 2)),
            span(trace, 1, 0, "checkout", **values)]


def random_trace(dice, trace, with_ties=False):
    """A whole trace, with its root last, whose verdicts under service.RULES depend on every span."""
    spans = [span(trace, 1, 0, "checkout")]
    for number in range(2, dice.randint(3, 9)):
        parent = 1 if dice.random() < .8 else dice.randrange(1, number)
        start = 10 + dice.randrange(3) if with_ties else 10 + 10 * dice.randrange(1000) + number
        spans.insert(0, span(trace, number, parent, dice.choice(["reserve", "reserve", "charge"]), start,
                             size=dice.randrange(110)))
    return spans


def name_of(trace):
    return f"{trace:032x}"
