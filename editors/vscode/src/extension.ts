import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

async function start(): Promise<void> {
  const command = vscode.workspace.getConfiguration("nwp").get<string>("path", "nwp");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "nwp" }));
  client = new LanguageClient("nwp", "nwp", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    void vscode.window.showErrorMessage("Cannot start nwp. Put it on the PATH, or set nwp.path.");
  }
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  // Restarts take turns, so that two quick changes cannot leave two servers.
  let turn = start();
  context.subscriptions.push(
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("nwp.path")) turn = turn.then(deactivate).then(start, start);
    }),
  );
  await turn;
}

export async function deactivate(): Promise<void> {
  await client?.dispose();
  client = undefined;
}
