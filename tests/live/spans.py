"""Makes OTLP messages with the official library."""
import base64
import json

from google.protobuf import json_format
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest as Request
from opentelemetry.proto.common.v1.common_pb2 import AnyValue, ArrayValue, KeyValue, KeyValueList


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
