"""What the receiver answers, over HTTP/1.1, HTTP/2 and gRPC."""
import contextlib
import gzip
import json
import socket
import subprocess
import unittest

import grpc
from google.rpc import error_details_pb2, status_pb2
from monitors import FOLDER, run
from service import JSON, PROTOBUF, RULES, Service, eventually
from spans import as_json, checkout, request_of, span

EXPORT = "/opentelemetry.proto.collector.trace.v1.TraceService/Export"
HEAD = b"POST /v1/traces HTTP/1.1\r\nHost: x\r\nContent-Type: application/x-protobuf\r\n"
TYPE = ("-H", "Content-Type: application/x-protobuf")


def body(trace, **values):
    return request_of(checkout(trace, **values)).SerializeToString()


def zstd(data):
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


def channel_to(service, *options):
    return grpc.insecure_channel(f"127.0.0.1:{service.port}", [("grpc.enable_http_proxy", 0), *options])


class Accepting(unittest.TestCase):
    def test_the_ways_of_real_clients_over_http(self):
        with Service() as service:
            answers = [
                service.post(checkout(1)),
                service.post(checkout(2), {"Content-Type": "Application/json; charset=utf-8"}),
                service.post(checkout(3), path="/v1/traces/"),
                service.post(gzip.compress(body(4)), {**PROTOBUF, "Content-Encoding": "gzip"}),
                service.post(zstd(as_json(request_of(checkout(5)))), {**JSON, "Content-Encoding": "zstd"}),
                service.ask("POST", "/v1/traces", iter([body(6)[:9], body(6)[9:]]), PROTOBUF),
                service.post(checkout(7, filler="x" * 20_000_000)),
                service.post(b""), service.post(b"{}", JSON),
                service.post(b"\n\0", path="/v1/logs"), service.post(b"{}", JSON, path="/v1/metrics")]
            self.assertEqual([answer.status for answer in answers], [200] * len(answers))
            self.assertEqual([(each.getheader("Content-Type"), each.body) for each in answers[:2]],
                             [("application/x-protobuf", b""), ("application/json", b"{}")])
            self.assertEqual(service.curl(*TYPE, "--http2", body=body(8)), "200 1.1")
            self.assertEqual(service.curl(*TYPE, "--http2-prior-knowledge", body=body(9, x="x" * 20_000_000)), "200 2")
            with service.connect() as client:
                client.sendall(HEAD + b"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n" % len(body(10)))
                self.assertIn(b" 100 ", client.recv(100))
                for byte in body(10):
                    client.sendall(bytes([byte]))
                self.assertIn(b" 200 ", client.recv(1000))
            self.assertEqual(service.stop(), 0)
            self.assertEqual(service.judged(), list(range(1, 11)))
            self.assertNotIn("refused", service.errors())

    def test_localhost_as_ipv6(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("this machine has no ::1")
        with Service() as service:
            self.assertEqual(service.ask("GET", "/healthz", host="::1").status, 200)

    def test_grpc_with_pings_compression_and_many_calls_at_once(self):
        pings = [("grpc.keepalive_time_ms", 20), ("grpc.keepalive_permit_without_calls", 1)]
        with Service("--request-timeout", "1s") as service, channel_to(service, *pings) as channel:
            export = channel.unary_unary(EXPORT)
            calls = [export.future(body(trace)) for trace in range(1, 151)]
            self.assertEqual([call.result() for call in calls], [b""] * 150)
            export(body(151, filler="x" * 20_000_000))
            export(body(152, filler="x" * 1000), compression=grpc.Compression.Gzip)
            channel.unary_unary("/opentelemetry.proto.collector.logs.v1.LogsService/Export")(b"")
            packed = zstd(body(153))
            service.curl("--http2-prior-knowledge", "-H", "Content-Type: application/grpc", "-H", "grpc-encoding: zstd",
                         body=b"\1" + len(packed).to_bytes(4) + packed, path=EXPORT)
            self.assertEqual(service.stop(), 0)
            self.assertEqual(service.judged(), list(range(1, 154)))


class Refusing(unittest.TestCase):
    def test_a_bad_request_is_refused_whole_with_its_cause(self):
        good = body(1)
        nameless = request_of([*checkout(1), span(2, 1, 0, "x")])
        nameless.resource_spans[0].scope_spans[0].spans[-1].trace_id = b""
        with Service("--max-request-bytes", "64K") as service:
            for status, cause, answer in [
                (400, b"cut off", service.post(good + good[:-3])),
                (400, b"no trace id", service.post(nameless)),
                (400, b"cut off", service.post(as_json(request_of(checkout(1)))[:-1], JSON)),
                (400, b"not 8 bytes", service.post(b'{"resourceSpans":[{"scopeSpans":[{"spans":'
                                                   b'[{"traceId":"1","spanId":"x"}]}]}]}', JSON)),
                (400, b"cut off", service.post(gzip.compress(good)[:-5], {**PROTOBUF, "Content-Encoding": "gzip"})),
                (413, b"--max-request-bytes", service.post(body(1, filler="x" * 3_000_000))),
                (413, b"--max-request-bytes", service.ask("POST", "/v1/traces", iter([good] * 9000), PROTOBUF)),
                (413, b"unpacked", service.post(gzip.compress(good * 9000), {**PROTOBUF, "Content-Encoding": "gzip"})),
                (415, b"br", service.post(good, {**PROTOBUF, "Content-Encoding": "br"})),
                (415, b"text/plain", service.post(good, {"Content-Type": "text/plain"})),
                (431, b"headers", service.post(good, {**PROTOBUF, "Filler": "x" * 40_000})),
                (404, b"/v1/traces", service.post(good, path="/")),
                (404, b"/v1/traces", service.post(good, path="/metrics")),
                (405, b"POST", service.ask("PUT", "/v1/traces", good, PROTOBUF)),
            ]:
                with self.subTest(cause=cause):
                    self.assertEqual(answer.status, status)
                    self.assertIn(cause, answer.body)
                    self.assertIn(cause.decode(), service.errors())
            self.assertIn("cut off", status_pb2.Status.FromString(service.post(good[:-1]).body).message)
            self.assertIn("expected", json.loads(service.post(b"[", JSON).body)["message"])
            self.assertEqual((service.metric("refused_requests_total"), service.metric("held_bytes")), (16, 0))
            service.stop()
            self.assertEqual(service.lines(), [])

    def test_grpc_has_its_own_codes(self):
        with Service("--max-request-bytes", "64K", "--max-held-bytes", "1") as service, channel_to(service) as channel:
            channel.unary_unary(EXPORT)(body(1))
            for code, path, data in [("INVALID_ARGUMENT", EXPORT, body(2)[:-1]), ("UNIMPLEMENTED", "/a/b", b""),
                                     ("RESOURCE_EXHAUSTED", EXPORT, body(2, filler="x" * 100_000)),
                                     ("UNAVAILABLE", EXPORT, body(2))]:
                with self.assertRaises(grpc.RpcError) as raised:
                    channel.unary_unary(path)(data)
                self.assertEqual(raised.exception.code().name, code)
            status = status_pb2.Status.FromString(dict(raised.exception.trailing_metadata())["grpc-status-details-bin"])
            retry = error_details_pb2.RetryInfo()
            self.assertTrue(status.details[0].Unpack(retry))
            self.assertEqual(retry.retry_delay.seconds, 1)

    def test_stalled_and_broken_clients_hold_up_no_other(self):
        with Service("--request-timeout", "500ms") as service, contextlib.ExitStack() as stack:
            idle, stalled, garbled, secure, cut = (stack.enter_context(service.connect()) for _ in range(5))
            stalled.sendall(HEAD + b"Content-Length: 99\r\n\r\nhalf")
            garbled.sendall(b"\xff\xff\r\n")
            secure.sendall(b"\x16\x03\x01\x02\x00\x01")
            cut.sendall(HEAD + b"Content-Length: 999\r\n\r\n" + body(9))
            cut.close()
            self.assertEqual(service.post(checkout(1)).status, 200)
            self.assertIn(b" 400 ", garbled.recv(1000))
            self.assertIn(b" 408 ", stalled.recv(1000))
            idle.sendall(HEAD + b"Content-Length: %d\r\n\r\n" % len(body(2)) + body(2))
            self.assertIn(b" 200 ", idle.recv(1000))
            eventually(lambda: "TLS" in service.errors() and "closed before" in service.errors())
            service.stop()
            self.assertEqual(service.judged(), [1, 2])

    def test_silent_connections_make_way_for_a_new_one(self):
        with Service(wrapper=["prlimit", "--nofile=80"]) as service, contextlib.ExitStack() as stack:
            for _ in range(100):
                stack.enter_context(service.connect())
            self.assertEqual(service.post(checkout(1)).status, 200)


class Access(unittest.TestCase):
    def test_the_token_guards_all_but_health_and_preflights(self):
        (FOLDER / "token").write_text("secret\r\n")
        origin = {"Origin": "http://localhost:3000"}
        with Service("--token-file", FOLDER / "token", "--allow-origin", origin["Origin"]) as service:
            for wrong in "", "Bearer ", "Bearer secre", "Bearer secretsecret", "Basic secret":
                headers = {**PROTOBUF, "Authorization": wrong}
                statuses = [service.post(checkout(2), headers).status,
                            *(service.ask("GET", path, None, headers).status for path in ("/", "/metrics", "/healthz"))]
                self.assertEqual(statuses, [401, 401, 401, 200])
            right = {**PROTOBUF, **origin, "Authorization": "Bearer secret"}
            for answer in service.post(checkout(1), right), service.ask("OPTIONS", "/v1/traces", None, origin):
                self.assertLess(answer.status, 300)
                self.assertEqual(answer.getheader("Access-Control-Allow-Origin"), origin["Origin"])
            self.assertIsNone(service.ask("GET", "/", None, right).getheader("Access-Control-Allow-Origin"))
            self.assertEqual(service.ask("OPTIONS", "/v1/traces", None, {"Origin": "http://localhost:1"}).status, 403)
            with channel_to(service) as channel:
                channel.unary_unary(EXPORT)(body(3), metadata=[("authorization", "Bearer secret")])
                with self.assertRaises(grpc.RpcError) as raised:
                    channel.unary_unary(EXPORT)(body(4))
                self.assertEqual(raised.exception.code().name, "UNAUTHENTICATED")
            service.stop()
            self.assertEqual(service.judged(), [1, 3])

    def test_wrong_usage_says_what_is_needed(self):
        with Service() as taken:
            for advice, flags in [("--token-file or --no-token", "--listen 0.0.0.0:0"), ("a port", "--listen 70000"),
                                  ("in use", f"--listen {taken.port}"), ("15s", "--listen 0 --quiet-time 5"),
                                  ("reads no files", "--listen 0 file"), ("need --listen", "--save x"),
                                  ("--with kafka", "--kafka 127.0.0.1:1 --topic a --group b"),
                                  ("must hold a token", "--listen 0 --token-file /dev/null")]:
                result = run(*flags.split(), rules=RULES)
                self.assertEqual(result.returncode, 2)
                self.assertIn(advice, result.stderr)
