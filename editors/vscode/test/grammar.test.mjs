// The TextMate grammar, run by VS Code's own tokenizer, against what the compiler's lexer says through `nwp lsp`.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { env } from "node:process";
import { after, test } from "node:test";
import { URL, fileURLToPath, pathToFileURL } from "node:url";

import rpc from "vscode-jsonrpc/node.js";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const root = fileURLToPath(new URL("../../../", import.meta.url));
const read = (path) => readFileSync(root + path, "utf8");

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: oniguruma,
  loadGrammar: async () => JSON.parse(read("editors/vscode/nwp.tmLanguage.json")),
}).loadGrammar("source.nwp");

const server = spawn(env.NWP, ["lsp"], { stdio: ["pipe", "pipe", "inherit"] });
const connection = rpc.createMessageConnection(server.stdout, server.stdin);
connection.listen();
const { capabilities } = await connection.sendRequest("initialize", { capabilities: {} });
after(async () => {
  await connection.sendRequest("shutdown");
  await connection.sendNotification("exit");
  connection.dispose();
});

const kinds = {
  comment: /^comment/,
  string: /^string/,
  number: /^constant\.numeric/,
  keyword: /^(keyword\.(control|other)|constant\.language)/,
  type: /^support\.type/,
};

// For each line, the kind of each UTF-16 unit, or "name".
function highlighted(text) {
  let stack = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
    stack = ruleStack;
    return tokens.flatMap(({ startIndex, endIndex, scopes }) => {
      const kind = Object.keys(kinds).find((each) => scopes.some((scope) => kinds[each].test(scope)));
      return Array(endIndex - startIndex).fill(kind ?? "name");
    });
  });
}

async function lexed(path) {
  const textDocument = { uri: pathToFileURL(root + path).href, version: 1, languageId: "nwp", text: read(path) };
  await connection.sendNotification("textDocument/didOpen", { textDocument });
  const { data } = await connection.sendRequest("textDocument/semanticTokens/full", { textDocument });
  await connection.sendNotification("textDocument/didClose", { textDocument });
  const lines = textDocument.text.split("\n");
  const tokens = [];
  for (let at = 0, line = 0, start = 0; at < data.length; at += 5) {
    line += data[at];
    start = data[at + 1] + (data[at] === 0 ? start : 0);
    const type = capabilities.semanticTokensProvider.legend.tokenTypes[data[at + 3]];
    tokens.push({ line, start, text: lines[line].substr(start, data[at + 2]), kind: type in kinds ? type : "name" });
  }
  return tokens;
}

for (const directory of ["examples", "stdlib", "tests/editors", "tests/conformance/verdicts"]) {
  test(`${directory} is highlighted as the compiler reads it`, async () => {
    const files = readdirSync(root + directory, { recursive: true }).filter((name) => name.endsWith(".nwp"));
    assert.ok(files.length > 0);
    for (const path of files.map((name) => `${directory}/${name}`)) {
      const shown = highlighted(read(path));
      for (const { line, start, text, kind } of await lexed(path)) {
        const found = new Set(shown[line].slice(start, start + text.length));
        assert.deepEqual([...found], [kind], `${path}:${line + 1}: ${text}`);
      }
    }
  });
}

test("every keyword of the grammar is among those tried", async () => {
  const rules = read("grammar/Nwp.g4").replace(/\/\/.*/g, "");
  const tried = (await lexed("tests/editors/keywords.nwp")).filter(({ kind }) => kind === "keyword");
  const keywords = new Set([...rules.matchAll(/'([a-z]{2,})'/g)].map((match) => match[1]));
  assert.ok(keywords.has("every"));
  assert.deepEqual([...keywords].filter((word) => !tried.some(({ text }) => text === word)), []);
});

test("an unfinished item does not spoil the next", () => {
  for (const broken of ['let a = "open', "automaton a { p -> q on call[", 'test "t" { call (x = ']) {
    const [, next] = highlighted(`${broken}\nlet call = 1`);
    assert.deepEqual([next[0], next[4], next[11]], ["keyword", "name", "number"], broken);
  }
});
