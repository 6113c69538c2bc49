import * as vscode from "vscode";
import { GraphPanel } from "./graphPanel";
import { AliasHighlights } from "./highlights";
import { SAVE_SETTINGS, saveSettings } from "./middleware";
import { Server } from "./server";
import { StatusItem } from "./status";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Aliascope", { log: true });
  const status = new StatusItem();
  const started = (server = new Server(context.extensionPath, log, status));
  const highlights = new AliasHighlights(started);
  const panel = new GraphPanel(context.extensionUri, started);
  const { registerCommand } = vscode.commands;
  context.subscriptions.push(
    log,
    status,
    highlights,
    panel,
    registerCommand("aliascope.restart", () => started.restart()),
    registerCommand("aliascope.showLog", () => log.show()),
    registerCommand("aliascope.highlightAliases", () => inEditor((editor) => highlights.show(editor))),
    registerCommand("aliascope.showGraph", () => inEditor((editor) => panel.show(editor, "graph"))),
    registerCommand("aliascope.showShapes", () => inEditor((editor) => panel.show(editor, "shapes"))),
    registerCommand(SAVE_SETTINGS, saveSettings),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("aliascope.server")) void started.restart();
    }),
  );
  void started.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}

async function inEditor(action: (editor: vscode.TextEditor) => Promise<void>): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.languageId === "java") await action(editor);
  else void vscode.window.showInformationMessage("Put the cursor in a Java file first.");
}
