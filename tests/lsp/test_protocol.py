import subprocess

from client import Refused
from editing import NWP, ROOT, EditingTest, position_after


class Protocol(EditingTest):
    def code_of(self, client, request):
        with self.assertRaises(Refused) as caught:
            client.finish(request)
        return caught.exception.code

    def test_life_cycle(self):
        client = self.new_client()
        self.assertEqual(self.code_of(client, client.start("shutdown")), -32002)
        client.initialize()
        self.assertIsNone(client.request("shutdown"))
        self.assertEqual(self.code_of(client, client.start("textDocument/hover", {})), -32600)
        client.notify("exit")
        self.assertEqual(client.process.wait(), 0)
        self.assertEqual(self.client.close(), 1)

    def test_bad_messages_get_errors_and_do_no_harm(self):
        client = self.client
        deep = b"[" * 100_000 + b"]" * 100_000
        for body, code in (b"{", -32700), (deep, -32600), (b'{"id":[],"method":"x"}', -32600):
            client.send(body)
            self.assertEqual(self.code_of(client, None), code)
        self.assertEqual(self.code_of(client, client.start("unheard/of")), -32601)
        for params in None, [], {"textDocument": {"uri": "file:///closed"}}, {**self.at(""), "position": "here"}:
            self.assertEqual(self.code_of(client, client.start("textDocument/hover", params)), -32602)
        client.notify("textDocument/didChange", 7)
        self.assertIsNone(self.ask("hover", "let a = 1", position={"line": 99, "character": 99}))

    def test_a_stream_without_framing_ends_with_a_message(self):
        result = subprocess.run([NWP, "lsp"], input=b"Content-Length: many\r\n\r\n", capture_output=True)
        self.assertEqual((result.returncode, result.stdout), (1, b""))
        self.assertIn(b"Content-Length", result.stderr)

    def test_half_a_surrogate_pair_takes_one_unit(self):
        self.client.open("main.nwp", 'let a = "\ud83d \\ud83d\\ude00" or nowhere')
        self.assertEqual(self.client.diagnostics("main.nwp")[0]["range"]["start"], {"line": 0, "character": 28})

    def test_every_prefix_of_every_example_gets_answers(self):
        paths = [*ROOT.glob("examples/*/*.nwp"), ROOT / "tests/editors/keywords.nwp"]
        self.assertGreater(len(paths), 4)
        self.client.open("main.nwp", "")
        for path in paths:
            text = path.read_text()
            for size in range(len(text) + 1):
                self.client.change("main.nwp", {"text": text[:size]})
                end = position_after(text[:size])
                params = {"textDocument": {"uri": self.client.uri("main.nwp")}, "position": end,
                          "range": {"start": end, "end": end}}
                methods = ["completion"]
                if not text[size:size + 1].isalpha():
                    methods += ["signatureHelp", "definition", "codeAction", "formatting"]
                    self.client.start("textDocument/hover", params)
                if text[size:size + 1] in "\n({":
                    methods += ["documentSymbol", "semanticTokens/full"]
                for request in [self.client.start("textDocument/" + method, params) for method in methods]:
                    self.client.finish(request)
                self.assertEqual([each for each in self.client.unread if "error" in each or
                                  each.get("method") == "window/logMessage"], [])
                self.client.unread.clear()
