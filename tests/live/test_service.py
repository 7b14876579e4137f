"""What --listen makes of the spans that it has taken."""
import concurrent.futures
import http.client
import http.server
import json
import random
import signal
import socket
import subprocess
import threading
import unittest

from monitors import records, run
from service import JSON, PEERS, PROTOBUF, RULES, Service, eventually, verdicts_in, verdicts_of_file
from spans import Request, checkout, from_json, name_of, random_trace, request_of, span
from test_protobuf import random_request


def batches_of(spans, dice):
    while spans:
        size = dice.randint(1, 40)
        yield spans[:size]
        spans = spans[size:]


class Verdicts(unittest.TestCase):
    def test_batching_repeating_and_shuffling_change_none(self):
        compared = []
        for seed in range(6):
            dice = random.Random(seed)
            with_ties = seed % 2 == 0
            spans = [each for trace in range(1, 81) for each in random_trace(dice, trace, with_ties)]
            wanted = verdicts_of_file(spans)
            if not with_ties:
                dice.shuffle(spans)
            with self.subTest(seed=seed), Service() as service:
                sent = []
                for batch in batches_of(spans, dice):
                    sent += batch
                    for part in batch, dice.sample(sent, min(len(sent), dice.randrange(10))):
                        self.assertEqual(service.post(part, dice.choice([JSON, PROTOBUF])).status, 200)
                self.assertEqual(service.stop(), 1)
                self.assertEqual(verdicts_in(service.lines()), wanted)
                self.assertEqual({line["file"] for line in service.lines()}, {"-"})
                compared += [verdict for _, _, verdict, _, _ in wanted]
        self.assertGreater(min(compared.count("holds"), compared.count("violated")), 300)

    def test_a_whole_trace_is_judged_once_and_what_is_new_afterwards_is_late(self):
        with Service(quiet="50ms") as service:
            service.post(checkout(1)[:-1] + checkout(2))
            self.assertEqual(eventually(service.judged), [2])
            service.post(checkout(2) + checkout(1)[-1:])
            eventually(lambda: service.judged() == [1, 2])
            for _ in range(2):
                service.post([span(2, 8, 1, "charge"), span(2, 9, 0, "checkout"), span(2, 9, 0, "checkout")])
            self.assertEqual(service.stop(signal.SIGINT), 0)
            self.assertEqual(service.lines()[6:], [{"trace": name_of(2), "late_spans": 2}])

    def test_a_trace_that_grows_too_old_is_never_judged_from_its_root(self):
        with Service("--max-trace-age", "100ms", "--strict", quiet="20ms") as service:
            service.post(checkout(1)[:-1])
            self.assertIn("no root", eventually(service.lines)[0]["undecided"])
            service.post(checkout(1)[-1:])
            self.assertEqual(service.stop(), 2)
            self.assertEqual(service.lines()[1:], [{"trace": name_of(1), "late_spans": 1}])

    def test_a_bad_value_spoils_its_own_trace_and_only_if_a_rule_reads_it(self):
        broken = request_of(checkout(3, size="~~") + checkout(4, other="~~")).SerializeToString()
        with Service() as service:
            for request in checkout(1, size="big") + checkout(2, other=[1]), broken.replace(b"~~", b"\xff\xfe"):
                self.assertEqual(service.post(request).status, 200)
            self.assertEqual(service.stop(), 2)
            self.assertEqual(service.judged(), [2, 4])
            self.assertEqual([(line["trace"], "`size`" in line["undecided"]) for line in service.lines("undecided")],
                             [(name_of(1), True), (name_of(3), True)])

    def test_no_acknowledged_span_is_lost_under_overload_or_a_signal(self):
        def send(service, first):
            outcomes = []
            for trace in range(first, first + 100_000):
                for part in checkout(trace)[:2], checkout(trace)[2:]:
                    try:
                        answer = service.post(part)
                    except (OSError, http.client.HTTPException):
                        return outcomes
                    outcomes.append((trace, len(part), answer.status, answer.getheader("Retry-After")))

        with Service("--max-held-bytes", "20K", "--max-trace-age", "200ms", quiet="100ms") as service:
            with concurrent.futures.ThreadPoolExecutor() as pool:
                senders = [pool.submit(send, service, first * 100_000) for first in (1, 2, 3)]
                eventually(lambda: service.metric("refused") > 20 and service.metric("traces_total") > 60)
                self.assertLessEqual(service.metric("held_bytes"), 20 << 10)
                service.stop()
            outcomes = [each for sender in senders for each in sender.result()]
            self.assertEqual({outcome[2:] for outcome in outcomes}, {(200, None), (503, "1")})
            seen = {}
            for line in service.lines():
                if line.get("property", "small") == "small":
                    trace = int(line["trace"], 16)
                    seen[trace] = seen.get(trace, 0) + line.get("late_spans", line.get("event", 6) // 2)
            for trace, spans, status, _ in outcomes:
                if status == 200:
                    seen[trace] -= spans
                    self.assertGreaterEqual(seen[trace], 0)


class Collecting(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status = self.server.statuses.pop() if self.server.statuses else 200
        if status == 200 and self.path == "/v1/traces":
            self.server.received.MergeFromString(body)
        self.send_response(status)
        self.end_headers()

    def log_message(self, *_):
        pass


def spans_in(request):
    return [(resource.resource, scope.scope, span)
            for resource in request.resource_spans for scope in resource.scope_spans for span in scope.spans]


class Copies(unittest.TestCase):
    maxDiff = None

    def test_violating_traces_are_saved_and_forwarded_as_they_came(self):
        target = http.server.HTTPServer(("127.0.0.1", 0), Collecting)
        target.received, target.statuses = Request(), [503]
        threading.Thread(target=target.serve_forever, daemon=True).start()
        self.addCleanup(target.server_close)
        self.addCleanup(target.shutdown)
        requests = [random_request(random.Random(seed)) for seed in range(20)]
        rules = 'property never = no root["x" or "é"]\nproperty calm = no node["panic"]'
        with Service("--save", "a/b", "--forward", f"http://localhost:{target.server_port}", rules=rules) as service:
            service.post(checkout(1))
            wanted = {}
            for number, request in enumerate(requests):
                spans = [span for _, _, span in spans_in(request)]
                for each in spans[1:]:
                    each.parent_span_id = spans[0].span_id
                wanted[spans[0].trace_id.hex()] = spans_in(request)
                for _ in range(2):
                    self.assertEqual(service.post(request, [JSON, PROTOBUF][number % 2]).status, 200)
            self.assertEqual(service.stop(), 1)
            files = sorted((service.folder / "a/b").iterdir())
            self.assertEqual([file.stem for file in files], sorted(wanted))
            for file in files:
                saved = json.loads(file.read_text())
                self.assertEqual(saved.pop("nwp"), {"version": 1, "violated": ["never"]})
                self.assertEqual(spans_in(from_json(json.dumps(saved))), wanted[file.stem])
            self.assertEqual(verdicts_in(records(run("--output", "json", *files, rules=rules))),
                             verdicts_in(service.lines())[2:])
            for spans in wanted.values():
                spans[0][2].attributes.add(key="nwp.violated", value={"string_value": "never"})
            self.assertEqual(spans_in(target.received), [each for spans in wanted.values() for each in spans])

    def test_a_dead_target_and_a_full_disk_stop_no_verdict(self):
        for flags, wrapper, cause in [(["--max-saved-bytes", "100"], [], "--max-saved-bytes"),
                                      ([], ["prlimit", "--fsize=20000"], "File too large")]:
            with socket.socket() as dead:
                dead.bind(("127.0.0.1", 0))
                with Service("--save", "saved", "--forward", f"http://127.0.0.1:{dead.getsockname()[1]}", *flags,
                             "--violations-only", quiet="0", wrapper=wrapper) as service:
                    for trace in 1, 2:
                        service.post(checkout(trace, "charge", filler="x" * 30_000))
                    eventually(lambda: service.metric("save_failures_total") == 2)
                    self.assertEqual(service.stop(), 1)
                    self.assertEqual([line["property"] for line in service.lines()], ["order", "order"])
                    self.assertEqual(list((service.folder / "saved").iterdir()), [])
                    for text in cause, "could not save 2 violating", "could not forward 2 violating", "refused":
                        self.assertIn(text, service.errors())


class Pages(unittest.TestCase):
    def test_the_metrics_pass_promtool_and_the_page_has_the_latest_violations(self):
        with Service(quiet="0", rules=RULES) as service:
            for trace in range(1, 6):
                service.post(checkout(trace, f"<i>{trace}"))
            service.post(checkout(9)[:1])
            eventually(lambda: service.metric("traces_total") == 5)
            counts = map(service.metric, ["spans_total", "held_traces", 'verdicts_total{property="order",verdict="vio'])
            self.assertEqual(list(counts), [11, 1, 5])
            checked = subprocess.run([PEERS / "promtool", "check", "metrics"], capture_output=True,
                                     input=service.ask("GET", "/metrics").body)
            self.assertEqual(checked.returncode, 0, checked.stderr)
            page = service.ask("GET", "/").body.decode()
            self.assertEqual([f"&lt;i&gt;{trace}" in page for trace in range(1, 6)], [False, False, True, True, True])
            self.assertNotIn("<i>5", page)
