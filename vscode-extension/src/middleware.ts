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
      // With arguments, VS Code forgets the command when the edit makes it list the actions anew.
      const editsSettings = action.edit?.entries().some(([uri]) => isSettings(uri));
      if (editsSettings) action.command = { title: "Save", command: SAVE_SETTINGS };
    }
    return actions;
  },
};

export async function saveSettings(): Promise<void> {
  for (const document of vscode.workspace.textDocuments) {
    if (document.isDirty && isSettings(document.uri)) await document.save();
  }
}

function isSettings(uri: vscode.Uri): boolean {
  return path.basename(uri.path) === "aliascope.toml";
}
