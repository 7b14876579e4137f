from pathlib import Path
from urllib.parse import unquote

from client import Refused
from editing import EditingTest, edited, text_in


def path_of(location):
    return Path(unquote(location["uri"].removeprefix("file://")))


class Navigation(EditingTest):
    def renamed(self, marked, name):
        """The new text of each file that changes."""
        self.write("main.nwp", marked.replace("‸", ""))
        changes = self.ask("rename", marked, newName=name)["changes"]
        paths = {uri: path_of({"uri": uri}) for uri in changes}
        return {path.name: edited(path.read_text(), changes[uri]) for uri, path in paths.items()}

    def test_hover_gives_type_and_description(self):
        found = self.ask("hover", '# The `size`.\nfield size: int from "a.b"\nlet a = "😀" or si‸ze > 1')
        self.assertEqual(found["contents"]["value"], '```nwp\nfield size: int from "a.b"\n```\n\nThe `size`.')
        self.assertEqual(text_in(self.text, found["range"]), "size")
        shown = self.ask("hover", "import std.calls\nproperty p = some node[inside‸(")["contents"]["value"]
        for part in "let inside(caller: formula): formula", "A call on the stack", "About a node", "std.calls":
            self.assertIn(part, shown)

    def test_a_description_stays_text(self):
        marked = '# - [a](b) <img> *x* a_b ``<i>`\nfield ‸x: int from "```"'
        self.assertEqual(self.ask("hover", marked)["contents"]["value"],
                         '````nwp\nfield x: int from "```"\n````\n\n' r"\- \[a\](b) \<img\> \*x\* a_b \`\`\<i\>\`")
        self.client = self.new_client()
        self.client.initialize({"textDocument": {"hover": {"contentFormat": ["plaintext"]}}})
        self.assertEqual(self.ask("hover", marked)["contents"],
                         {"kind": "plaintext", "value": 'field x: int from "```"\n\n- [a](b) <img> *x* a_b ``<i>`'})

    def test_definition_across_imports(self):
        self.write("lib/a.nwp", "\nlet wide = true")
        found = self.ask("definition", 'import "lib/../lib/a.nwp"\nproperty p = wi‸de and')
        self.assertEqual((path_of(found), found["range"]["start"]),
                         (self.folder / "lib/a.nwp", {"line": 1, "character": 4}))
        self.assertEqual(path_of(self.ask("definition", 'import "lib/‸a.nwp"')), self.folder / "lib/a.nwp")
        self.assertIsNone(self.ask("definition", "let a = ‸time"))

    def test_into_the_standard_library_and_back(self):
        self.write("other.nwp", "import std.calls\nassume balanced")
        found = self.ask("definition", "import std.calls\nproperty p = ‸balanced")
        library = path_of(found).read_text()
        self.assertEqual(text_in(library, found["range"]), "balanced")
        uses = self.ask("references", library.replace("let balanced", "let ‸balanced"), path_of(found))
        self.assertEqual({path_of(each).name for each in uses}, {"std.calls.nwp", "main.nwp", "other.nwp"})
        with self.assertRaisesRegex(Refused, "standard library"):
            self.ask("prepareRename", library.replace("let balanced", "let ‸balanced"), path_of(found))

    def test_references_know_scopes(self):
        self.write("user.nwp", 'import "main.nwp"\nlet b = a')
        self.write("stranger.nwp", "let a = 1\nlet b = a")
        marked = "let ‸a = true\nlet f(a: formula) = a\nlet g = a"
        uses = self.ask("references", marked, context={"includeDeclaration": False})
        self.assertEqual([(path_of(each).name, each["range"]["start"]["line"]) for each in uses],
                         [("main.nwp", 2), ("user.nwp", 1)])
        self.assertEqual([each["range"]["start"]["line"] for each in self.ask("documentHighlight", marked)], [0, 2])

    def test_rename_reaches_imports_and_importers(self):
        self.write("lib.nwp", "let wide = true")
        self.write("deep/user.nwp", 'import "../main.nwp"\nlet u = "😀" or wide')
        self.assertEqual(self.renamed('import "lib.nwp"\nproperty p = ‸wide  # wide', "broad"), {
            "lib.nwp": "let broad = true",
            "main.nwp": 'import "lib.nwp"\nproperty p = broad  # wide',
            "user.nwp": 'import "../main.nwp"\nlet u = "😀" or broad'})

    def test_a_renamed_field_keeps_its_key(self):
        self.assertEqual(self.renamed("field x: int\nlet a = return.‸x > x", "size"),
                         {"main.nwp": 'field size: int from "x"\nlet a = return.size > size'})

    def test_rename_of_a_state(self):
        self.assertEqual(self.renamed("automaton a { initial s ‸s -> s on call push s }", "t"),
                         {"main.nwp": "automaton a { initial t t -> t on call push s }"})

    def test_a_rename_that_would_change_a_meaning_is_refused(self):
        self.write("hidden.nwp", 'import "main.nwp"\nimport std.calls\nassume balanced')
        for marked, name, cause in (
            ("let ‸a = 1", "some", "cannot be a name"),
            ("let ‸a = 1", "b c", "cannot be a name"),
            ("let ‸a = 1\nlet b = 2", "b", "already means"),
            ("let ‸a = 1\nlet f(n: int) = a + n", "n", "already means"),
            ("let ‸a = true", "balanced", "hidden.nwp"),
            ("field ‸x: string", "name", "built in"),
            ('field ‸name: string from "op"', "op", "built in"),
            ("import std.calls\nassume ‸balanced", "even", "standard library"),
            ("let ‸a = 1\nlet b = (a", "c", "syntax error"),
        ):
            with self.assertRaisesRegex(Refused, cause, msg=marked):
                self.renamed(marked, name)

    def test_outline(self):
        found = self.ask("documentSymbol", 'field x: int\nlet half = (\nassume true\ntest "" { expect true holds }')
        self.assertEqual([each["name"] for each in found], ["x", "half", "assume true", '""'])

    def test_semantic_tokens(self):
        data = self.ask("semanticTokens/full", 'field end: int\nlet f(p: formula) = "😀" or p or end > time')["data"]
        legend = self.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
        self.assertEqual([(*data[at:at + 3], legend[data[at + 3]], data[at + 4]) for at in range(0, len(data), 5)], [
            (0, 0, 5, "keyword", 0), (0, 6, 3, "property", 1), (0, 5, 3, "type", 0),
            (1, 0, 3, "keyword", 0), (0, 4, 1, "function", 1), (0, 2, 1, "parameter", 1), (0, 3, 7, "type", 0),
            (0, 11, 4, "string", 0), (0, 5, 2, "keyword", 0), (0, 3, 1, "parameter", 0), (0, 2, 2, "keyword", 0),
            (0, 3, 3, "property", 0), (0, 6, 4, "property", 2)])

    def test_formatting(self):
        edits = self.ask("formatting", 'let  a="😀"# Why.')
        self.assertEqual(edited(self.text, edits), 'let a = "😀"  # Why.\n')
        self.assertEqual(self.ask("formatting", "let a = 1\n"), [])
        self.assertIsNone(self.ask("formatting", "let  a=("))
