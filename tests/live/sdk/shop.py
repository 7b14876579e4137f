"""A small program that the real Python SDK traces. Usage: shop.py EXPORTER FAULT REQUESTS

shop.cjs is the same program in JavaScript, and says what the faults are.
"""
import contextlib
import sys
import time

from opentelemetry import trace
from opentelemetry.sdk.resources import Resource
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor, ConsoleSpanExporter, SpanExporter, SpanExportResult

EXPORTER, FAULT, REQUESTS = sys.argv[1:]


class PrintingExporter(SpanExporter):
    def export(self, spans):
        from opentelemetry.exporter.otlp.proto.common.trace_encoder import encode_spans
        sys.stdout.buffer.write(encode_spans(spans).SerializeToString())
        return SpanExportResult.SUCCESS


def make_exporter():
    if EXPORTER == "http":
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
    elif EXPORTER == "grpc":
        from opentelemetry.exporter.otlp.proto.grpc.trace_exporter import OTLPSpanExporter
    else:
        return {"console": ConsoleSpanExporter, "print": PrintingExporter}[EXPORTER]()
    return OTLPSpanExporter()


processor = BatchSpanProcessor(make_exporter())


def tracer_of(service):
    provider = TracerProvider(resource=Resource({"service.name": service}), shutdown_on_exit=False)
    provider.add_span_processor(processor)
    return provider.get_tracer("shop", "1.0")


web, payments, ledger = map(tracer_of, ["web", "payments", "ledger"])


def query(text):
    with web.start_as_current_span("SELECT", kind=trace.SpanKind.CLIENT, attributes={"db.statement": text}):
        time.sleep(.0002)


def charge(fails):
    with contextlib.suppress(TimeoutError), web.start_as_current_span("charge", kind=trace.SpanKind.CLIENT):
        if fails:
            raise TimeoutError("no answer")
        with contextlib.ExitStack() as spans:
            for tracer in [ledger] if FAULT == "shortcut" else [payments, ledger]:
                spans.enter_context(tracer.start_as_current_span("POST", kind=trace.SpanKind.SERVER))


def check_out():
    with web.start_as_current_span("checkout", kind=trace.SpanKind.SERVER, attributes={"cart.items": [3, 5]}):
        for number, table in enumerate(["users", "carts", "items", "prices", "stock", "taxes"]):
            query(f"SELECT * FROM {'items' if FAULT == 'loop' else table} WHERE id = {number}")
        for _ in range(2):
            web.start_span("reserve").end()
        for fails in {"storm": [True] * 4 + [False], "swallowed": [True]}.get(FAULT, [True, False]):
            charge(fails)
        mail = web.start_span("mail")
        if FAULT != "outliving":
            mail.end()
    if FAULT == "outliving":
        time.sleep(.02)
        mail.end()


for _ in range(int(REQUESTS)):
    check_out()
processor.shutdown()
