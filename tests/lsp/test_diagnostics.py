from editing import EditingTest, edited, position_after, text_in


class Diagnostics(EditingTest):
    def underlined(self, text):
        self.client.open("main.nwp", text)
        return [text_in(text, each["range"]) for each in self.client.diagnostics("main.nwp")]

    def fixed(self, marked):
        params = self.at(marked)
        params["range"] = {"start": params["position"], "end": params["position"]}
        return {action["title"]: edited(self.text, action["edit"]["changes"][self.client.uri("main.nwp")])
                for action in self.client.request("textDocument/codeAction", params)}

    def test_positions_count_utf16(self):
        self.assertEqual(self.underlined('let a = "😀é" or größe\r\nlet b = "日本" or nmae == "x"'), ["größe", "nmae"])
        self.assertEqual(self.underlined("\ufefflet a = missing"), ["missing"])

    def test_each_broken_item_has_its_own(self):
        self.assertEqual(self.underlined("let a = some node[]\nlet b = a and c\nfield x: integer"),
                         ["]", "c", "integer"])

    def test_they_follow_small_edits(self):
        before = '# 😀\nlet a = "😀" or b'
        self.assertEqual(self.underlined(before), ["b"])
        whole = {"start": position_after(before[:-1]), "end": position_after(before)}
        end = position_after(before + "rue")
        self.client.change("main.nwp", {"range": whole, "text": "true"},
                           {"range": {"start": end, "end": end}, "text": "\r\nlet c = a"})
        self.assertEqual(self.client.diagnostics("main.nwp"), [])

    def test_closing_clears_them(self):
        self.underlined("let")
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.client.uri("main.nwp")}})
        self.assertEqual(self.client.receive(lambda message: True)["params"]["diagnostics"], [])

    def test_imports_are_read_from_buffers_and_then_from_the_disk(self):
        self.write("lib.nwp", "let old = true")
        self.assertEqual(self.underlined('import "lib.nwp"\nproperty p = new'), ["new"])
        self.client.open("lib.nwp", "let new = true")
        self.assertEqual(self.client.diagnostics("main.nwp"), [])
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": self.client.uri("lib.nwp")}})
        self.assertIn("unknown name", self.client.diagnostics("main.nwp")[0]["message"])
        self.write("lib.nwp", "let new = some node")
        self.client.notify("workspace/didChangeWatchedFiles", {"changes": [{"uri": self.client.uri("lib.nwp")}]})
        self.assertEqual(self.client.diagnostics("main.nwp"), [])
        self.write("lib.nwp", "")
        self.client.notify("textDocument/didSave", {"textDocument": {"uri": self.client.uri("main.nwp")}})
        self.assertIn("unknown name", self.client.diagnostics("main.nwp")[0]["message"])

    def test_an_error_in_another_file_shows_at_the_import_that_leads_there(self):
        self.write("a.nwp", "")
        self.write("b.nwp", 'import "a.nwp"\nimport "c.nwp"')
        self.write("c.nwp", "\nlet x = y")
        text = 'import std.calls\nimport "b.nwp"\nimport "a.nwp"\nimport std.xml'
        self.client.open("main.nwp", text)
        [found] = self.client.diagnostics("main.nwp")
        self.assertEqual(text_in(text, found["range"]), '"b.nwp"')
        self.assertIn("c.nwp:2:9: unknown name `y`", found["message"])

    def test_fixes_for_misspellings(self):
        self.assertEqual(self.fixed("let a = dur‸aton > 1"), {"Change to `duration`": "let a = duration > 1"})
        self.assertEqual(self.fixed("let a = ev‸ry node { true }"),
                         {"Change to `every`": "let a = every node { true }"})
        self.assertEqual(self.fixed("‸let a = duraton > 1"), {})

    def test_fixes_that_import(self):
        self.assertEqual(self.fixed("# Head.\n\n# About p.\nproperty p = ‸balanced"),
                         {"Import std.calls": "# Head.\n\nimport std.calls\n\n# About p.\nproperty p = balanced"})
        self.assertEqual(self.fixed("import std.xml  # Why.\nlet p = ‸server")["Import std.spans"],
                         "import std.xml  # Why.\nimport std.spans\nlet p = server")
