import * as vscode from "vscode";
import { AnswerTree } from "./answers";
import { GraphPanel } from "./graphPanel";
import { AliasHighlights } from "./highlights";
import { TURN_OFF_IN_EDITOR, turnOffInEditor } from "./middleware";
import type { Question } from "./protocol";
import { Server } from "./server";
import { StatusItem } from "./status";

let server: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Aliascope", { log: true });
  const status = new StatusItem();
  const started = (server = new Server(context.extensionPath, log, status));
  const highlights = new AliasHighlights(started);
  const panel = new GraphPanel(context.extensionUri, started);
  const answers = new AnswerTree(started);
  /** A hover's link gives its place. A menu gives the file, and means the cursor. */
  const ask = (question: Question) => async (place?: { uri?: string; line: number; character: number }) => {
    if (typeof place?.uri === "string") {
      const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(place.uri));
      await answers.show(question, document, new vscode.Position(place.line, place.character));
    } else {
      await inEditor(({ document, selection }) => answers.show(question, document, selection.active));
    }
  };
  const { registerCommand } = vscode.commands;
  context.subscriptions.push(
    log,
    status,
    highlights,
    panel,
    answers,
    registerCommand("aliascope.restart", () => started.restart()),
    registerCommand("aliascope.showLog", () => log.show()),
    registerCommand("aliascope.showTour", () =>
      vscode.commands.executeCommand("workbench.action.openWalkthrough", `${context.extension.id}#tour`),
    ),
    registerCommand("aliascope.highlightAliases", () => inEditor((editor) => highlights.show(editor))),
    registerCommand("aliascope.showGraph", () => inEditor((editor) => panel.show(editor, "graph"))),
    registerCommand("aliascope.showShapes", () => inEditor((editor) => panel.show(editor, "shapes"))),
    registerCommand("aliascope.clearHighlights", () => highlights.clear()),
    registerCommand("aliascope.showWriters", ask("writers")),
    registerCommand("aliascope.showFlow", ask("flow")),
    registerCommand(TURN_OFF_IN_EDITOR, turnOffInEditor),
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
