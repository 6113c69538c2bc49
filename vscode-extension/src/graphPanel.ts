/** The panel that shows one method's heap graph, and redraws it when anything changes that it may rest on. */

import * as vscode from "vscode";
import { toRange } from "./highlights";
import type { FromPanel, Graph, GraphKind, ToPanel } from "./protocol";
import { messageOf, type Server } from "./server";

const REDRAW_DELAY_MS = 400;
/** The client tells the server of changes on disk after 250 ms. */
const DISK_DELAY_MS = 800;

interface Subject {
  document: vscode.TextDocument;
  offset: number;
  column: vscode.ViewColumn | undefined;
  kind: GraphKind;
  /** The id of the method that is shown. The offset counts only until there is one, or once it is gone. */
  method?: string;
}

export class GraphPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  private shown: ToPanel | undefined;
  private request: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly server: Server,
  ) {}

  async show({ document, selection, viewColumn }: vscode.TextEditor, kind: GraphKind): Promise<void> {
    this.subject = { document, offset: document.offsetAt(selection.active), column: viewColumn, kind };
    this.panel?.reveal(undefined, true);
    this.panel ??= this.create();
    await this.switchTo(kind);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const files = vscode.Uri.joinPath(this.extension, "dist");
    const panel = vscode.window.createWebviewPanel(
      "aliascope.graph",
      "Heap Graph",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [files] },
    );
    panel.webview.html = page(panel.webview, files);
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message));
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.{java,jar,toml,xml,gradle,kts,models}");
    const events = [watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete];
    const listeners = vscode.Disposable.from(
      watcher,
      ...events.map((event) => event(() => this.redrawSoon(DISK_DELAY_MS))),
      this.server.onDidStart(() => this.redrawSoon(REDRAW_DELAY_MS)),
      vscode.workspace.onDidCloseTextDocument(() => this.redrawSoon(REDRAW_DELAY_MS)),
      vscode.workspace.onDidChangeTextDocument((event) => this.follow(event)),
    );
    panel.onDidDispose(() => {
      listeners.dispose();
      this.request?.cancel();
      this.panel = this.subject = this.shown = undefined;
    });
    return panel;
  }

  private async receive(message: FromPanel): Promise<void> {
    if (message.type === "show") {
      await this.switchTo(message.kind);
    } else if (message.type === "ready") {
      if (this.shown) this.post(this.shown);
    } else if (typeof this.shown?.content === "object") {
      const location = this.shown.content.nodes.find((node) => node.id === message.node)?.location;
      if (!location) return;
      const options = { selection: toRange(location.range), viewColumn: this.subject?.column };
      await vscode.window.showTextDocument(vscode.Uri.parse(location.uri), options);
    }
  }

  private async switchTo(kind: GraphKind): Promise<void> {
    if (this.subject) this.subject.kind = kind;
    this.post({ kind, content: "Analysing…" });
    await this.redraw();
  }

  /** Where there is no graph now, as in a half-typed statement, the last one stays. */
  private async redraw(): Promise<void> {
    const subject = this.subject;
    if (!subject) return;
    const { offset, kind, method } = subject;
    this.request?.cancel();
    const { token } = (this.request = new vscode.CancellationTokenSource());
    let content: Graph | string;
    try {
      if (subject.document.isClosed)
        subject.document = await vscode.workspace.openTextDocument(subject.document.uri);
      const position = subject.document.positionAt(offset);
      const graph = await this.server.ask<Graph>(kind, subject.document, position, token, { method });
      const advice =
        "There is no graph here. Put the cursor in a method that has a body and no syntax error.";
      content = graph ?? (method ? "The method has a syntax error now, or is gone." : advice);
    } catch (error) {
      content = messageOf(error);
    }
    if (token.isCancellationRequested) return;
    const last = this.shown?.content;
    if (typeof content === "object") subject.method = content.method;
    if (typeof content === "string" && typeof last === "object") {
      this.post({ kind, content: last, staleness: `${content} This is its last graph.` });
    } else {
      this.post({ kind, content });
    }
  }

  private follow({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (!this.subject || document.languageId !== "java" || !contentChanges.length) return;
    if (document === this.subject.document) {
      for (const { rangeOffset, rangeLength, text } of contentChanges) {
        if (rangeOffset + rangeLength <= this.subject.offset)
          this.subject.offset += text.length - rangeLength;
        else this.subject.offset = Math.min(this.subject.offset, rangeOffset + text.length);
      }
    }
    this.redrawSoon(REDRAW_DELAY_MS);
  }

  private redrawSoon(delay: number): void {
    this.request?.cancel();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.redraw(), delay);
  }

  private post(message: ToPanel): void {
    this.shown = message;
    void this.panel?.webview.postMessage(message);
  }
}

/** Holds nothing of the user's: the graph comes as a message, and is added as text nodes. */
function page(webview: vscode.Webview, files: vscode.Uri): string {
  const address = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(files, name)).toString();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}`;
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" href="${address("graph.css")}">
  <title>Heap Graph</title>
</head>
<body>
  <header>
    <h1 id="title"></h1>
    <nav>
      <button id="graph">Points-to</button>
      <button id="shapes">Shapes</button>
    </nav>
    <nav>
      <button id="out" aria-label="Zoom out" title="Zoom out">−</button>
      <button id="in" aria-label="Zoom in" title="Zoom in">+</button>
      <button id="fit" title="Fit the whole graph in the panel">Fit</button>
    </nav>
  </header>
  <p id="note" role="status"></p>
  <main id="canvas"></main>
  <ul id="legend" aria-label="Legend"></ul>
  <script src="${address("graph.js")}"></script>
</body>
</html>`;
}
