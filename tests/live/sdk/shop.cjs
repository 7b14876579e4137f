// A small program that the real JS SDK traces. Usage: node shop.cjs EXPORTER FAULT REQUESTS
//
// Each request runs six queries, reserves twice, charges with one retry, and sends a mail. The faults are:
//   none       nothing is wrong
//   loop       the six queries differ only in an id
//   storm      the charge fails four times
//   swallowed  the charge fails and is not tried again
//   outliving  the mail ends long after the request
//   shortcut   the web tier calls the ledger itself, and not through payments
/* global Buffer, console, performance, process, setTimeout */
const { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } = require("@opentelemetry/api");
const { resourceFromAttributes } = require("@opentelemetry/resources");
const { BasicTracerProvider, BatchSpanProcessor, ConsoleSpanExporter } = require("@opentelemetry/sdk-trace-base");

const [exporter, fault, requests] = process.argv.slice(2);

function makeExporter() {
  if (exporter === "console") {
    console.dir = (span) => console.log(JSON.stringify(span));
    return new ConsoleSpanExporter();
  }
  if (exporter !== "print") return new (require(`@opentelemetry/exporter-trace-otlp-${exporter}`).OTLPTraceExporter)();
  const { JsonTraceSerializer } = require("@opentelemetry/otlp-transformer");
  return {
    export(spans, done) {
      console.log(Buffer.from(JsonTraceSerializer.serializeRequest(spans)).toString());
      done({ code: 0 });
    },
    async shutdown() {},
  };
}

const processor = new BatchSpanProcessor(makeExporter());
const [web, payments, ledger] = ["web", "payments", "ledger"].map((name) => {
  const resource = resourceFromAttributes({ "service.name": name });
  return new BasicTracerProvider({ resource, spanProcessors: [processor] }).getTracer("shop", "1.0");
});

const under = (span) => trace.setSpan(ROOT_CONTEXT, span);

function query(parent, text) {
  const span = web.startSpan("SELECT", { kind: SpanKind.CLIENT, attributes: { "db.query.text": text } }, under(parent));
  for (const until = performance.now() + 0.4; performance.now() < until; );
  span.end();
}

function charge(parent, fails) {
  const spans = [web.startSpan("charge", { kind: SpanKind.CLIENT }, under(parent))];
  if (fails) {
    spans[0].recordException({ name: "TimeoutError", message: "no answer" });
    spans[0].setStatus({ code: SpanStatusCode.ERROR, message: "TimeoutError: no answer" });
  } else {
    for (const tracer of fault === "shortcut" ? [ledger] : [payments, ledger]) {
      spans.unshift(tracer.startSpan("POST", { kind: SpanKind.SERVER }, under(spans[0])));
    }
  }
  for (const span of spans) span.end();
}

async function checkOut() {
  const root = web.startSpan("checkout", { kind: SpanKind.SERVER, attributes: { "cart.items": [3, 5] } });
  ["users", "carts", "items", "prices", "stock", "taxes"].forEach((table, id) => {
    query(root, `SELECT * FROM ${fault === "loop" ? "items" : table} WHERE id = ${id}`);
  });
  for (let item = 0; item < 2; ++item) web.startSpan("reserve", {}, under(root)).end();
  const attempts = { storm: [true, true, true, true, false], swallowed: [true] }[fault] ?? [true, false];
  for (const fails of attempts) charge(root, fails);
  const mail = web.startSpan("mail", {}, under(root));
  if (fault !== "outliving") mail.end();
  root.end();
  if (fault === "outliving") {
    await new Promise((resolve) => setTimeout(resolve, 20));
    mail.end();
  }
}

(async () => {
  for (let request = 0; request < Number(requests); ++request) await checkOut();
  await processor.shutdown();
})();
