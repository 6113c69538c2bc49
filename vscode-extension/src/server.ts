/** Finds the server, runs it, and starts it again if it dies. */

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { CloseAction, ErrorAction, LanguageClient, type StaticFeature } from "vscode-languageclient/node";
import { middleware } from "./middleware";
import { PROTOCOL_VERSION, type Status } from "./protocol";
import type { StatusItem } from "./status";

const MOST_CRASHES = 4;
const NOTICE_MS = 8000;
const FAREWELL_MS = 4000;
const CRASH_WINDOW_MS = 3 * 60 * 1000;

/** Pushed diagnostics come sooner than pulled ones, and reach files that are not on the screen. */
const capabilities: StaticFeature = {
  fillClientCapabilities(offered) {
    delete offered.textDocument?.diagnostic;
    offered.experimental = { aliascopeStatus: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

/** Failures go to the status item and the log, where the library would open several pop-ups for one. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export class Server {
  private client: LanguageClient | undefined;
  private process: ChildProcess | undefined;
  private lastStep = Promise.resolve();
  private crashes: number[] = [];
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;

  constructor(
    private readonly extensionPath: string,
    private readonly log: vscode.LogOutputChannel,
    private readonly status: StatusItem,
  ) {}

  restart(): Promise<void> {
    this.crashes = [];
    return this.replace();
  }

  async stop(): Promise<void> {
    const { client, process } = this;
    this.client = this.process = undefined;
    await client?.dispose(FAREWELL_MS).catch(() => undefined);
    // A frozen process acts on no other signal. A healthy one has saved its cache by now.
    process?.kill("SIGKILL");
  }

  /** Sends `aliascope/NAME` about one place in a document. */
  async ask<Answer>(
    name: string,
    document: vscode.TextDocument,
    position: vscode.Position,
    token = new vscode.CancellationTokenSource().token,
    more: object = {},
  ): Promise<Answer | null> {
    await this.lastStep;
    if (!this.client?.isRunning()) throw new Error("The Aliascope server is not running.");
    const place = this.client.code2ProtocolConverter.asTextDocumentPositionParams(document, position);
    return this.client.sendRequest<Answer | null>(`aliascope/${name}`, { ...place, ...more }, token);
  }

  /** Undefined where there is no answer. The status bar then says why, where VS Code would open a dialog. */
  async askOrTell<Answer>(
    name: string,
    document: vscode.TextDocument,
    position: vscode.Position,
    token?: vscode.CancellationToken,
  ): Promise<Answer | null | undefined> {
    try {
      return await this.ask<Answer>(name, document, position, token);
    } catch (error) {
      if (!token?.isCancellationRequested) vscode.window.setStatusBarMessage(messageOf(error), NOTICE_MS);
      return undefined;
    }
  }

  private replace(): Promise<void> {
    // A server that hangs while starting must not hold up its successor.
    if (!this.client?.isRunning()) this.process?.kill("SIGKILL");
    this.lastStep = this.lastStep.then(async () => {
      await this.stop();
      try {
        await this.start();
      } catch (error) {
        await this.stop();
        this.fail(messageOf(error));
      }
    });
    return this.lastStep;
  }

  private async start(): Promise<void> {
    this.status.show({ state: "busy", message: "Starting" });
    const program = this.program();
    this.log.info(`Starting ${program}`);
    // Not in the workspace, whose files must not be taken for programs.
    const process = (this.process = spawn(program, ["serve"], {
      cwd: this.extensionPath,
      windowsHide: true,
    }));
    await once(process, "spawn").catch((error: unknown) => {
      const code = (error as NodeJS.ErrnoException).code;
      const cause = code === "ENOENT" ? "was not found" : `cannot be run (${code ?? String(error)})`;
      throw new Error(`${program} ${cause}. Check the setting aliascope.server.path.`);
    });
    process.stderr.setEncoding("utf8").on("data", (text: string) => this.log.info(text.trimEnd()));
    const client = (this.client = this.connect(process.stdout, process.stdin));
    const ended = once(process, "close").then(() => describeEnd(process));
    const started = client.start().then(
      () => undefined,
      () => ended,
    );
    const failure = await Promise.race([started, ended]);
    if (failure !== undefined) throw new Error(`${program} ${failure} while starting.`);
    const offered = client.initializeResult?.capabilities.experimental as
      { aliascopeProtocol?: number } | undefined;
    if (offered?.aliascopeProtocol !== PROTOCOL_VERSION) {
      throw new Error(
        `${program} does not speak version ${PROTOCOL_VERSION} of Aliascope's protocol. Update the extension.`,
      );
    }
    this.log.info(
      `Aliascope ${client.initializeResult?.serverInfo?.version ?? ""} runs as process ${process.pid ?? "?"}`,
    );
    this.started.fire();
    void ended.then((end) => {
      if (this.process === process) this.recover(end);
    });
  }

  private connect(reader: NodeJS.ReadableStream, writer: NodeJS.WritableStream): LanguageClient {
    const client = new QuietClient("aliascope", "Aliascope", () => Promise.resolve({ reader, writer }), {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "java" })),
      initializationOptions: vscode.workspace.getConfiguration().get("aliascope"),
      initializationFailedHandler: () => false,
      outputChannel: this.log,
      middleware,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => ({
          action: CloseAction.DoNotRestart,
          handled: true,
          message: "The connection closed.",
        }),
      },
    });
    client.registerFeature(capabilities);
    client.onNotification("aliascope/status", (status: Status) => this.status.show(status));
    return client;
  }

  private program(): string {
    const chosen = vscode.workspace.getConfiguration("aliascope").get("server.path", "").trim();
    if (chosen) {
      const expanded = chosen.replace(/^~(?=[/\\])/, homedir);
      const folder = vscode.workspace.isTrusted
        ? vscode.workspace.workspaceFolders?.[0]?.uri.fsPath
        : undefined;
      return folder && /[/\\]/.test(expanded) ? path.resolve(folder, expanded) : expanded;
    }
    const bundled = path.join(
      this.extensionPath,
      "server",
      process.platform === "win32" ? "aliascope.exe" : "aliascope",
    );
    return existsSync(bundled) ? bundled : "aliascope";
  }

  private recover(end: string): void {
    const now = Date.now();
    this.crashes = [...this.crashes.filter((time) => now - time < CRASH_WINDOW_MS), now];
    if (this.crashes.length > MOST_CRASHES) {
      this.fail(`The server ${end}. It has stopped ${this.crashes.length} times in three minutes.`);
    } else {
      this.log.warn(`The server ${end}.`);
      void this.replace();
    }
  }

  private fail(reason: string): void {
    this.log.error(reason);
    this.status.show({ state: "failed", message: reason });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function describeEnd(process: ChildProcess): string {
  return process.signalCode
    ? `was ended by ${process.signalCode}`
    : `exited with status ${process.exitCode ?? "?"}`;
}
