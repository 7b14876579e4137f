"""A checkout whose own test passes, though it charges a card twice. With --fixed it does not.

It needs `pip install opentelemetry-sdk opentelemetry-exporter-otlp`.
"""
# mypy: disable-error-code=import
import sys
from collections.abc import Callable

from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

provider = TracerProvider()
provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
tracer = provider.get_tracer("shop")
mail_server_is_up = iter([True, False, True])


def call(name: str) -> None:
    with tracer.start_as_current_span(name):
        if name == "send receipt" and not next(mail_server_is_up):
            raise TimeoutError("the mail server did not answer")


def with_retry(action: Callable[[], None]) -> None:
    try:
        action()
    except TimeoutError:
        action()


def pay() -> None:
    call("charge")
    call("send receipt")


def check_out() -> str:
    with tracer.start_as_current_span("checkout"):
        call("reserve")
        if "--fixed" in sys.argv:
            with_retry(lambda: call("charge"))
            with_retry(lambda: call("send receipt"))
        else:
            with_retry(pay)  # A receipt that times out repeats the charge.
        return "paid"


assert [check_out(), check_out()] == ["paid", "paid"]
print("2 checkouts passed")
