/** Where VS Code can do better with the server's answers than the protocol can say. */

import * as path from "node:path";
import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";

export const TURN_OFF_IN_EDITOR = "aliascope.turnOffInEditor";

export const middleware: Middleware = {
  /** The server cannot change the editor's settings, which override `aliascope.toml`. */
  async provideCodeActions(document, range, context, token, next) {
    const actions = (await next(document, range, context, token)) ?? [];
    const overridden = vscode.workspace.getConfiguration("aliascope").get("severities", {});
    const rules = context.diagnostics.filter(({ source }) => source === "aliascope").map(ruleOf);
    for (const rule of new Set(rules.filter((each) => each in overridden))) {
      const title = `Turn off ${rule} in the editor's settings`;
      const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
      action.command = { title, command: TURN_OFF_IN_EDITOR, arguments: [rule] };
      actions.push(action);
    }
    return actions;
  },

  /** A field's hover links to the tree of its writers. The user's code in it is escaped, and forms no link. */
  async provideHover(document, position, token, next) {
    const hover = await next(document, position, token);
    for (const content of hover?.contents ?? []) {
      if (content instanceof vscode.MarkdownString)
        content.isTrusted = { enabledCommands: ["aliascope.showWriters"] };
    }
    return hover;
  },

  workspace: {
    /** The server reads `aliascope.toml` from disk, so its edit is saved, but never with the user's lines. */
    async handleApplyEdit(params, next) {
      const edited = (params.edit.documentChanges ?? []).flatMap((change) =>
        "textDocument" in change ? [vscode.Uri.parse(change.textDocument.uri).toString()] : [],
      );
      const settings = vscode.workspace.textDocuments
        .filter(({ uri }) => isSettings(uri) && edited.includes(uri.toString()))
        .map((document) => ({ document, wasDirty: document.isDirty }));
      const result = await next(params, new vscode.CancellationTokenSource().token);
      for (const { document, wasDirty } of settings) {
        if (!wasDirty) await document.save();
        else
          void vscode.window.showInformationMessage(
            "aliascope.toml has unsaved changes of yours. The rule goes off when you save it.",
          );
      }
      return result;
    },
  },
};

/** In the workspace's settings if they name the rule, and else in the user's. */
export async function turnOffInEditor(rule: string): Promise<void> {
  const settings = vscode.workspace.getConfiguration("aliascope");
  const { workspaceValue, globalValue } = settings.inspect<Record<string, string>>("severities") ?? {};
  const isShared = workspaceValue !== undefined && rule in workspaceValue;
  await settings.update(
    "severities",
    { ...(isShared ? workspaceValue : globalValue), [rule]: "off" },
    !isShared,
  );
}

export function isSettings(uri: vscode.Uri): boolean {
  return path.basename(uri.path) === "aliascope.toml";
}

function ruleOf({ code }: vscode.Diagnostic): string {
  return String(typeof code === "object" ? code.value : code);
}
