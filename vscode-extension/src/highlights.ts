/** Marks the aliases of the variable under the cursor, until Escape, an edit, or the cursor leaves them. */

import * as vscode from "vscode";
import type { Aliases, Range } from "./protocol";
import type { Server } from "./server";

export function toRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

function marker(borderStyle: string, background?: string): vscode.TextEditorDecorationType {
  const color = new vscode.ThemeColor("textLink.foreground");
  return vscode.window.createTextEditorDecorationType({
    backgroundColor: background && new vscode.ThemeColor(background),
    borderColor: color,
    borderRadius: "2px",
    borderStyle,
    borderWidth: "1px",
    overviewRulerColor: color,
  });
}

export class AliasHighlights implements vscode.Disposable {
  private readonly markers = {
    must: marker("solid", "editor.selectionBackground"),
    may: marker("dashed"),
  };
  private shown: { editor: vscode.TextEditor; ranges: vscode.Range[]; legend: vscode.Disposable } | undefined;
  private readonly subscriptions = vscode.Disposable.from(
    ...Object.values(this.markers),
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document === this.shown?.editor.document) this.clear();
    }),
    vscode.window.onDidChangeActiveTextEditor(() => this.clear()),
    vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
      if (textEditor !== this.shown?.editor) return;
      if (!this.shown.ranges.some((range) => range.contains(textEditor.selection.active))) this.clear();
    }),
  );

  constructor(private readonly server: Server) {}

  async show(editor: vscode.TextEditor): Promise<void> {
    const aliases = await this.server.askOrTell<Aliases>("aliases", editor.document, editor.selection.active);
    this.clear();
    if (aliases === undefined) return;
    if (aliases === null) {
      void vscode.window.showInformationMessage(
        "Put the cursor on a variable, a field or a call that gives an object.",
      );
      return;
    }
    for (const kind of ["must", "may"] as const) {
      const ranges = aliases.occurrences
        .filter((each) => each.kind === kind)
        .map((each) => toRange(each.range));
      editor.setDecorations(this.markers[kind], ranges);
    }
    const ranges = aliases.occurrences.map((each) => toRange(each.range));
    this.shown = { editor, ranges, legend: vscode.window.setStatusBarMessage(legend(aliases)) };
    void vscode.commands.executeCommand("setContext", "aliascope.hasHighlights", true);
  }

  dispose(): void {
    this.clear();
    this.subscriptions.dispose();
  }

  clear(): void {
    if (this.shown) void vscode.commands.executeCommand("setContext", "aliascope.hasHighlights", false);
    for (const type of Object.values(this.markers)) this.shown?.editor.setDecorations(type, []);
    this.shown?.legend.dispose();
    this.shown = undefined;
  }
}

function legend({ variable, must, may }: Aliases): string {
  const parts = [];
  if (must.length) parts.push(`must be ${must.join(", ")} (solid)`);
  if (may.length) parts.push(`may be ${may.join(", ")} (dashed)`);
  return `${variable} ${parts.join(" and ") || "has no aliases here"}`;
}
