import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { env } from "node:process";
import { test } from "node:test";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

test("the .vsix holds every file that the manifest names", () => {
  const packed = execFileSync("python3", ["-m", "zipfile", "--list", "nwp.vsix"], { encoding: "utf8" });
  const { languages, grammars, snippets } = manifest.contributes;
  for (const path of [manifest.main, languages[0].configuration, grammars[0].path, snippets[0].path]) {
    assert.ok(packed.includes(posix.join("extension", path)), path);
  }
  assert.ok(!packed.includes("node_modules"));
});

test("the extension has the version of nwp", () => {
  assert.ok(execFileSync(env.NWP, ["--version"], { encoding: "utf8" }).includes(manifest.version));
});

test("each snippet is in the language, and in its style", () => {
  for (const { body } of Object.values(JSON.parse(readFileSync("snippets.json", "utf8")))) {
    const input = [body, ""].flat().join("\n").replace(/\$\{\d+(?::([^}]*)|\|(\w+)[^}]*)\}/g, "$1$2");
    assert.equal(execFileSync(env.NWP, ["fmt", "-"], { input, encoding: "utf8" }), input);
  }
});
