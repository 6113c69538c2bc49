/** The tree that answers "who changes this?" and "where does this end up?", with the steps to each place. */

import * as path from "node:path";
import * as vscode from "vscode";
import { toRange } from "./highlights";
import type { Answer, Location, Note, Question } from "./protocol";
import type { Server } from "./server";

const VIEW = "aliascope.answers";
const WORDS = {
  writers: {
    title: (subject: string) => `Who changes ${subject}?`,
    progress: "Looking for what changes this field",
    misplaced: "Put the cursor on a field.",
    empty: "Nothing in this project assigns it or changes its object.",
  },
  flow: {
    title: (subject: string) => `Where does ${subject} end up?`,
    progress: "Following this object",
    misplaced: "Put the cursor on a new, a call or a variable that gives an object.",
    empty: "Nothing keeps it.",
  },
};
const ICONS: Record<string, string> = {
  assigns: "symbol-field",
  mutates: "edit",
  stored: "archive",
  returned: "reply",
  thrown: "zap",
  global: "globe",
  thread: "server-process",
  unknown: "question",
};

class Row extends vscode.TreeItem {
  constructor(
    text: string,
    readonly children: Row[] = [],
    location?: Location,
    icon = "debug-step-into",
  ) {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    super(text.replaceAll("`", ""), children.length ? Collapsed : None);
    this.iconPath = new vscode.ThemeIcon(icon);
    if (location) {
      const uri = vscode.Uri.parse(location.uri);
      this.description = `${path.basename(uri.path)}:${location.range.start.line + 1}`;
      const options = { selection: toRange(location.range) };
      this.command = { title: "Open", command: "vscode.open", arguments: [uri, options] };
    }
  }
}

export class AnswerTree implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  private readonly listener = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (document.languageId === "java" && contentChanges.length)
      this.view.description = "The code has changed since.";
  });
  private rows: Row[] = [];
  private request: vscode.CancellationTokenSource | undefined;

  constructor(private readonly server: Server) {}

  async show(question: Question, document: vscode.TextDocument, position: vscode.Position): Promise<void> {
    this.request?.cancel();
    const request = (this.request = new vscode.CancellationTokenSource());
    const words = WORDS[question];
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: words.progress,
      cancellable: true,
    };
    const answer = await vscode.window.withProgress(options, (_, cancellation) => {
      cancellation.onCancellationRequested(() => request.cancel());
      return this.server.askOrTell<Answer>(question, document, position, request.token);
    });
    if (answer === undefined || request.token.isCancellationRequested) return;
    if (answer === null) {
      void vscode.window.showInformationMessage(words.misplaced);
      return;
    }
    const note = ({ message, location }: Note) => new Row(message, [], location);
    this.rows = answer.sites.map(
      (site) =>
        new Row(`${site.method}: ${site.message}`, site.related.map(note), site.location, ICONS[site.kind]),
    );
    if (answer.unseen.length) {
      this.rows.push(new Row("Unseen code may do more", answer.unseen.map(note), undefined, "warning"));
    }
    const remark = answer.sites.length || answer.unseen.length ? "" : ` ${words.empty}`;
    this.view.message = words.title(answer.subject) + remark;
    this.view.description = undefined;
    this.changed.fire(undefined);
    await vscode.commands.executeCommand("setContext", "aliascope.hasAnswer", true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
  }

  getTreeItem(row: Row): Row {
    return row;
  }

  getChildren(row?: Row): Row[] {
    return row?.children ?? this.rows;
  }

  dispose(): void {
    vscode.Disposable.from(this.listener, this.view, this.changed).dispose();
  }
}
