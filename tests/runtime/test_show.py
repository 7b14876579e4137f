"""`nwp show`."""
import json
import unittest

from monitors import NWP, execute, line, run


class Show(unittest.TestCase):
    def test_it_prints_the_tree_and_the_fields(self) -> None:
        text = (line("return", "early") + line("call", "f", n=1, args={"ok": True}) + line("event", "log", n=1.5)
                + line("return", "f", n=2) + line("call", "g\x1b"))
        self.assertEqual(execute(NWP, "show", stdin=text).stdout, """\
trace ""
  early (return with no call)
  f n=1 args.ok=true return.n=2
    log (event) n=1.5
  "g\\u001b" (no return)

# events: 1 trace, 5 events
# name: string is built in          # 5 events: "early", "f", "log"
field n: float                      # 3 events: 1, 1.5, 2
field args_ok: bool from "args.ok"  # 1 event: true
""")

    def test_it_gives_a_resource_once_and_each_duration(self) -> None:
        spans = [{"traceId": "1", "spanId": str(n), "parentSpanId": str(n - 1), "name": "s", "kind": 2,
                  "startTimeUnixNano": 1_700_000_000_000_000_000 + n * 10**6,
                  "endTimeUnixNano": 1_700_000_000_009_000_000 - n * 10**6} for n in (1, 2)]
        resource = {"attributes": [{"key": key, "value": {"stringValue": "web"}} for key in ("service.name", "host")]}
        request = {"resourceSpans": [{"resource": resource, "scopeSpans": [{"spans": spans}]}]}
        self.assertEqual(execute(NWP, "show", stdin=json.dumps(request)).stdout.split("\n\n#")[0], """\
[web] service="web" service.name="web" host="web"

trace "1" from 2023-11-14T22:13:20.001Z
      +0 ns     7 ms  s [web] id=1 kind="server"
      +1 ms     5 ms    s [web] id=2 kind="server\"""")

    def test_its_field_items_compile_and_fit_the_input(self) -> None:
        odd = {"kind": "k", "child": 1, "a b": "x", "a-b": 2**63, "9": True, "time": "noon", 'q"\n': 1, "é": 2}
        for text in [line("event", "e", fields=odd), "<a name='x' xml:lang='en' n='1'>text</a>",
                     '[{"traceId":"1","id":"2","timestamp":3,"tags":{"http.status_code":"200"}}]',
                     '[{"ph":"X","ts":1,"dur":1,"cat":"c","args":{"a":{"b":1}}}]']:
            with self.subTest(text):
                items = execute(NWP, "show", "--nodes", "0", stdin=text).stdout
                names = [item.split()[1].rstrip(":") for item in items.splitlines() if item.startswith("field")]
                self.assertGreater(len(names), 1)
                result = run(stdin=text, rules=items + "property p = " + " and ".join(
                    f"some node[has {name}]" for name in names))
                self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def test_it_takes_the_options_of_an_input_item(self) -> None:
        result = execute(NWP, "show", "--with", "kind=ev", "--with", "call=enter", stdin='{"ev":"enter","fn":"f"}')
        self.assertIn('  (unnamed) (no return) fn="f"\n', result.stdout)
        self.assertEqual(execute(NWP, "show", "--with", "kind").returncode, 2)

    def test_it_shows_what_comes_before_an_error(self) -> None:
        result = execute(NWP, "show", stdin=line("call", "f") + "{")
        self.assertEqual(result.returncode, 2)
        self.assertIn("  f (open at the error)\n\n# events: 1 trace, 1 event before the error\n", result.stdout)
        self.assertIn("<stdin>:2:2: error: the input is cut off", result.stderr)
