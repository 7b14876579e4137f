from editing import EditingTest, edited

PRELUDE = "field size: int\nlet limit = 3\nlet big = size > limit\nproperty ok = some node[big]\n"
ITEMS = {"field", "let", "property", "automaton", "assume", "assert", "import", "input", "test"}
FIELDS = {"size", "name", "time"}


class Completion(EditingTest):
    def offered(self, marked):
        labels = [item["label"] for item in self.ask("completion", PRELUDE + marked)]
        self.assertEqual(len(labels), len(set(labels)), marked)
        return set(labels)

    def test_places_with_few_choices(self):
        for marked, expected in {
            "field x: ‸": {"int", "bits", "float", "string", "bool"},
            "field x: int ‸": {"from"},
            "field x: int\npro‸": ITEMS,
            "let ‸": set(),
            "let f(a: int, b: ‸": {"int", "bits", "float", "string", "bool", "formula", "field"},
            "# some ‸": set(),
            'let a = "some ‸"': set(),
            "input xml with ‸": {"attributes"},
            "import std.‸": {"calls", "html", "json", "spans", "temporal", "values", "xml"},
            "let a = return.‸": FIELDS,
            "let a = previous.s‸ > 1": FIELDS | {"return", "duration", "big"},
            "let a = is ‸": {"call", "event"},
            "let a = at ‸": {"least", "most"},
            "let a(n: int) = at most ‸": {"limit", "n"},
            "let a = some later ‸": {"sibling", "siblings", "node", "nodes"},
            "let a = children[big] ‸": {"match"},
            "property p = at least 2 ‸": {"node", "nodes", "root", "roots", "value", "values"},
            "property p = every node ‸": {"as"},
            "automaton a { initial p\n p -> q on call push s\n q -> ‸": {"p", "q"},
            "automaton a { initial p\n p -> q on call push s\n q -> p on return[big] ‸": {"pop"},
            "automaton a { initial p\n p -> q on call push s\n q -> p on return pop ‸": {"s", "empty"},
            'test "t" { call { ‸': {"call", "event"},
            'test "t" { call "f" (‸': FIELDS | {"return"},
            'test "t" { event expect ok holds at ‸': {"end"},
            'test "t" { event expect ok holds }\n‸': ITEMS,
        }.items():
            self.assertEqual(self.offered(marked), expected, marked)

    def test_places_with_many(self):
        for marked, wanted, unwanted in (
            ("property p = ‸", {"ok", "every", "not", "roots"}, {"p", "size", "big", "children", "and", "let"}),
            ("property p = (not ‸", {"ok"}, {"size"}),
            ("property p = every node { ‸", {"size", "big", "children", "has", "return"}, {"and"}),
            ("property p = every node { some ‸ }", {"child", "parent", "later siblings"}, {"size"}),
            ("property p = some node\n‸", ITEMS | {"and", "implies"}, {"ok", "match"}),
            ("let f(wide: formula) = wide and ‸", {"wide", "big"}, set()),
            ("let f(wide: formula) = wide\nlet g = ‸", {"f"}, {"wide"}),
            ("let a = name ‸", {"starts with", "matches", "or"}, {"size", "let"}),
            ("let a = size > ‸", {"limit", "parent"}, {"every"}),
            ('let a = children match ("a", (‸', {"big"}, {"every", "and"}),
            ('test "t" { event expect ok ‸', {"holds", "violated", "and"}, {"ok"}),
            ("import std.temporal\nproperty p = ‸", {"response"}, {"sibling_next"}),
        ):
            offered = self.offered(marked)
            self.assertEqual((wanted - offered, unwanted & offered), (set(), set()), marked)

    def test_it_replaces_what_is_typed_and_describes_itself(self):
        [item] = [each for each in self.ask("completion", '# In bytes.\nfield size: int\nlet a = "😀" or si‸')
                  if each["label"] == "size"]
        self.assertTrue(edited(self.text, [item["textEdit"]]).endswith(" or size"))
        self.assertEqual((item["detail"], item["documentation"]["value"]), ("field size: int", "In bytes."))

    def test_paths(self):
        for name in "main.nwp", "notes.txt", "lib/rules.nwp":
            self.write(name, "")
        self.assertEqual(self.offered('import "‸"'), {"lib/"})
        [item] = self.ask("completion", 'import "lib/ru‸')
        self.assertEqual(edited(self.text, [item["textEdit"]]), 'import "lib/rules.nwp')

    def test_signature_help(self):
        found = self.ask("signatureHelp", 'import std.calls\nproperty p = contract(name in ["a", "b"], some child[‸')
        self.assertEqual(found["signatures"][0]["parameters"][found["activeParameter"]]["label"], "before: formula")
        self.assertIsNone(self.ask("signatureHelp", "let f(a: int, ‸"))
