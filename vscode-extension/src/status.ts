/** The item in the status bar. A click opens the log. */

import * as vscode from "vscode";
import { isSettings } from "./middleware";
import type { Status } from "./protocol";

const MOST_PROBLEMS = 5;

export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem(
    "aliascope.status",
    vscode.StatusBarAlignment.Right,
  );
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors(() => this.showBesideJava());

  constructor() {
    this.item.name = "Aliascope";
    this.item.command = "aliascope.showLog";
    this.showBesideJava();
  }

  show(status: Status): void {
    const problems = status.problems ?? [];
    const tooltip = new vscode.MarkdownString();
    tooltip.isTrusted = { enabledCommands: ["aliascope.showLog", "aliascope.restart"] };
    const summary = status.message ?? (problems.length ? "Ready, but:" : "Ready.");
    tooltip.appendMarkdown(escaped(summary));
    for (const problem of problems.slice(0, MOST_PROBLEMS))
      tooltip.appendMarkdown(`\n\n- ${escaped(problem)}`);
    if (problems.length > MOST_PROBLEMS) tooltip.appendMarkdown("\n\nThe log lists more.");
    tooltip.appendMarkdown(
      "\n\n[Show log](command:aliascope.showLog) · [Restart](command:aliascope.restart)",
    );
    this.item.tooltip = tooltip;
    this.item.text = label(status);
    this.item.accessibilityInformation = {
      label: `Aliascope: ${summary} ${problems[0] ?? ""}`,
      role: "button",
    };
    this.item.backgroundColor =
      status.state === "failed" ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private showBesideJava(): void {
    if (
      vscode.window.visibleTextEditors.some(
        ({ document }) => document.languageId === "java" || isSettings(document.uri),
      )
    )
      this.item.show();
    else this.item.hide();
  }
}

/** Unlike `appendText`, this keeps spaces at which a line can break. */
function escaped(text: string): string {
  return text
    .replaceAll("`", "")
    .replace(/\s+/g, " ")
    .replace(/[!-/:-@[-^_{-~]/g, "\\$&");
}

function label(status: Status): string {
  if (status.state === "failed") return "$(error) Aliascope: failed";
  if (status.state === "busy") {
    return `$(sync~spin) Aliascope${typeof status.percentage === "number" ? `: ${status.percentage}%` : ""}`;
  }
  if (status.missingDependencies) return "$(warning) Aliascope: missing dependencies";
  return status.problems?.length ? "$(warning) Aliascope: see log" : "$(check) Aliascope";
}
