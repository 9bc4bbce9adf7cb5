// VS Code cannot run here, so the client is given stand-ins for it.
import assert from "node:assert/strict";
import Module from "node:module";
import process from "node:process";
import { test } from "node:test";

const seen = { path: "", errors: [], servers: [] };
const standIns = {
  vscode: {
    window: { showErrorMessage: async (message) => void seen.errors.push(message) },
    workspace: { getConfiguration: () => ({ get: () => seen.path }) },
  },
  "vscode-languageclient/node": {
    LanguageClient: class {
      constructor(_name, server) {
        this.server = server;
      }
      async start() {
        seen.servers.push(this.server);
      }
    },
  },
};
const load = Module._load;
Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
const { activate } = Module.createRequire(import.meta.url)("../out/extension.js");

test("a missing program is named, with the setting that fixes it", async () => {
  seen.path = "no-such-desc";
  await activate({ subscriptions: [] });
  assert.match(seen.errors[0], /"no-such-desc".*desc\.path/);
  assert.deepEqual(seen.servers, []);
});

test("a program that runs is started as the server", async () => {
  seen.path = process.execPath;
  await activate({ subscriptions: [] });
  assert.deepEqual(seen.servers, [{ command: process.execPath, args: ["lsp"] }]);
});
