/** Where VS Code can do better with the server's answers than the protocol can say. */

import * as path from "node:path";
import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";

export const SAVE_SETTINGS = "aliascope.saveSettings";

export const middleware: Middleware = {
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

export async function saveSettings(uri: vscode.Uri): Promise<void> {
  await (await vscode.workspace.openTextDocument(uri)).save();
}
