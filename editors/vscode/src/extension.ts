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
  // The old side of a diff has another scheme, and needs no verdicts.
  const options = { documentSelector: ["file", "untitled"].map((scheme) => ({ language: "des", scheme })) };
  const client = new LanguageClient("desc", { command, args: ["lsp"] }, options);
  context.subscriptions.push(client);
  await client.start();
}
