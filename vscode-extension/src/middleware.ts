/** Where VS Code can do better with the server's answers than the protocol can say. */

import * as path from "node:path";
import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";

export const EXPLAIN = "aliascope.explain";
export const SAVE_SETTINGS = "aliascope.saveSettings";

export const middleware: Middleware = {
  /** A link to a rule's page opens it rendered, beside the code. */
  handleDiagnostics(uri, diagnostics, next) {
    for (const { code } of diagnostics) {
      if (typeof code === "object") {
        code.target = vscode.Uri.from({
          scheme: "command",
          path: EXPLAIN,
          query: encodeURIComponent(JSON.stringify([code.target.fsPath])),
        });
      }
    }
    next(uri, diagnostics);
  },

  /** The server reads `aliascope.toml` from disk, so a fix that edits it also saves it. */
  async provideCodeActions(document, range, context, token, next) {
    const actions = await next(document, range, context, token);
    for (const action of actions ?? []) {
      if (!(action instanceof vscode.CodeAction)) continue;
      const edited = action.edit?.entries().find(([uri]) => path.basename(uri.path) === "aliascope.toml");
      if (edited) action.command = { title: "Save", command: SAVE_SETTINGS, arguments: [edited[0]] };
    }
    return actions;
  },
};

export async function explain(page: string): Promise<void> {
  await vscode.commands.executeCommand("markdown.showPreviewToSide", vscode.Uri.file(page));
}

export async function saveSettings(uri: vscode.Uri): Promise<void> {
  await (await vscode.workspace.openTextDocument(uri)).save();
}
