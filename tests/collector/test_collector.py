"""The real SDKs, then the real Collector, and then each way from it to a monitor."""
import collections
import contextlib
import json
import os
import socket
import subprocess
import unittest

from broker import free_ports
from monitors import FOLDER, NWP, ROOT, execute, records, run, saved
from readers import broker
from service import PEERS, Running, Service, eventually
from test_exec import JS_SHOP, PYTHON_SHOP, SHOP_RULES

WANTED = {("order", "holds"): 100, ("storm", "holds"): 50, ("storm", "violated"): 50}


def counted(lines):
    return collections.Counter((line.get("property"), line.get("verdict")) for line in lines)


def is_open(port):
    with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


class Collector(unittest.TestCase):
    def send_through(self, settings, **variables):
        port, = free_ports(1)
        words = [f"{name}={value}" for name, value in {**variables, "COLLECTOR_ADDRESS": f"127.0.0.1:{port}"}.items()]
        with Running("env", *words, PEERS / "collector", "--config", settings) as collector:
            eventually(lambda: is_open(port) or collector.process.poll())
            for shop in [*JS_SHOP, "proto", "storm"], [*PYTHON_SHOP, "http", "none"]:
                subprocess.run([*shop, "50"], check=True,
                               env=os.environ | {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{port}"})
            self.assertEqual(collector.stop(), 0, collector.errors())

    def export_by(self, exporters):
        self.send_through(FOLDER / saved("collector.yaml", json.dumps({
            "receivers": {"otlp": {"protocols": {"http": {"endpoint": "${env:COLLECTOR_ADDRESS}"}}}},
            "exporters": exporters,
            "service": {"telemetry": {"metrics": {"level": "none"}},
                        "pipelines": {"traces": {"receivers": ["otlp"], "exporters": list(exporters)}}}})))

    def test_kafka_in_both_encodings(self):
        for encoding in "otlp_proto", "otlp_json":
            topic = broker().make_topic(6)
            self.send_through(ROOT / "tests/collector/kafka.yaml", KAFKA_BROKER=broker().address, KAFKA_TOPIC=topic,
                              KAFKA_ENCODING=encoding)
            result = execute(NWP, "run", saved("shop.nwp", SHOP_RULES), "--kafka", broker().address, "--topic", topic,
                             "--group", topic, "--until-end", "--output", "json")
            self.assertEqual(counted(records(result)), WANTED, result.stderr)
            self.assertNotIn("partition_traces_by_id", result.stderr)

    def test_the_file_exporter_in_each_form(self):
        forms = {f"file/{form}-{packing}": {"path": str(FOLDER / f"{form}-{packing}"), "format": form,
                                            "compression": packing}
                 for form in ("json", "proto") for packing in ("", "zstd")}
        self.export_by(forms)
        for form in forms.values():
            self.assertEqual(counted(records(run("--output", "json", form["path"], rules=SHOP_RULES))), WANTED, form)

    def test_grpc_and_http_to_a_service_with_a_token(self):
        token = FOLDER / saved("token", "secret")
        for name, scheme, more in [("otlp_grpc", "", {"compression": "gzip"}),
                                   ("otlp_grpc", "", {"compression": "zstd"}),
                                   ("otlp_http", "http://", {"encoding": "json", "compression": "zstd"})]:
            with Service("--token-file", token, rules=SHOP_RULES) as service:
                self.export_by({name: {"endpoint": f"{scheme}127.0.0.1:{service.port}", "tls": {"insecure": True},
                                       "headers": {"authorization": "Bearer secret"}, **more}})
                service.stop()
                self.assertEqual(counted(service.lines()), WANTED, service.errors())

    def test_the_load_balancer_gives_each_monitor_whole_traces(self):
        flags = "--token-file", FOLDER / saved("token", "secret")
        with Service(*flags, rules=SHOP_RULES) as first, Service(*flags, rules=SHOP_RULES) as second:
            self.send_through(ROOT / "tests/collector/balancing.yaml", NWP_TOKEN="secret",
                              FIRST_MONITOR=f"127.0.0.1:{first.port}", SECOND_MONITOR=f"127.0.0.1:{second.port}")
            for service in first, second:
                service.stop()
                self.assertTrue(service.lines(), service.errors())
            self.assertEqual(counted(first.lines() + second.lines()), WANTED)
