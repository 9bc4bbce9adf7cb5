import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

export async function activate(context: ExtensionContext): Promise<void> {
  const command = workspace.getConfiguration("desc").get("path", "desc");
  try {
    await promisify(execFile)(command, ["--version"]);
  } catch {
    const message = `Cannot run "${command}", so models are not checked. Install desc, or set desc.path to where it is, and reload the window.`;
    if (await window.showErrorMessage(message, "Open settings")) {
      await commands.executeCommand("workbench.action.openSettings", "desc.path");
    }
    return;
  }
  const fileEvents = workspace.createFileSystemWatcher("**/*.{des,fsm,gen,xml,wmod}");
  const options = { documentSelector: [{ language: "des" }], synchronize: { fileEvents } };
  const client = new LanguageClient("desc", { command, args: ["lsp"] }, options);
  context.subscriptions.push(fileEvents, client);
  await client.start();
}
