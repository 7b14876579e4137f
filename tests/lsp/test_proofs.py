import time

from editing import EditingTest, text_in

# Each of these uses up a whole budget. Left to run, they would outlast the client's patience.
ENDLESS = "".join(f'assert nodes match (_*, "a", _{{{n}}}) iff some node[descendants match (_*, "a", _{{{n}}})]\n'
                  for n in range(40, 240))


class Proofs(EditingTest):
    def findings(self, text):
        self.client.open("main.nwp", text)
        self.assertEqual(self.client.diagnostics("main.nwp"), [])
        return {text_in(text, each["range"]): (each["severity"], each["message"])
                for each in self.client.diagnostics("main.nwp")}

    def test_findings_follow_the_quick_diagnostics(self):
        found = self.findings('field n: int\nassert no node["😀" and n == 7]\nproperty idle = no node[n < 1 and n > 1]\n'
                              'test "t" { event expect no node holds }')
        self.assertEqual(found, {
            'assert no node["😀" and n == 7]': (1, 'this assert fails\nA counterexample:\n  event "😀" (n = 7)'),
            "idle": (2, "`idle` never fails: every trace satisfies it"),
            "expect no node holds": (1, 'test "t": expected `holds`, but it is `violated at 1`')})

    def test_hover_shows_a_trace_of_each_kind(self):
        shown = self.ask("hover", 'property ‸p = roots match ("a", "b"?) and some node["a"] iff some node["a"]')
        self.assertIn("The empty trace satisfies it.", shown["contents"]["value"])
        shown = self.ask("hover", 'assume some node[is event]\nassume exactly 1 node\nproperty ‸p = some node["a"]')
        self.assertRegex(shown["contents"]["value"],
                         'satisfies it:\n\n```nwp\n *event "a"\n```\n\n'
                         '.* violates it:\n\n```nwp\n *event( "[^a]*")?\n```')

    def test_hover_on_an_imported_property_that_cannot_fail(self):
        self.write("lib.nwp", "property sure = some node or no node")
        self.assertIn("No trace violates it.", self.ask("hover", 'import "lib.nwp"\nassert ‸sure')["contents"]["value"])

    def test_a_long_proof_holds_nothing_up_and_an_edit_cancels_it(self):
        self.client.open("main.nwp", ENDLESS)
        self.assertEqual(self.client.diagnostics("main.nwp"), [])
        self.assertIn("violates it", self.ask("hover", "property ‸p = some node", "other.nwp")["contents"]["value"])
        time.sleep(0.5)
        self.client.change("main.nwp", {"text": "assert some node"})
        self.assertEqual(self.client.diagnostics("main.nwp"), [])
        self.assertIn("this assert fails", self.client.diagnostics("main.nwp")[0]["message"])
        self.assertEqual([each for each in self.client.unread if each["params"]["diagnostics"]], [])
