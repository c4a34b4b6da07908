// The MCP project's conformance suite for authorization servers, as a public client.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { openBrowser } from "../outside/harness/browser.js";
import { startDoorward } from "../outside/harness/doorward.js";
import { signInPage } from "../outside/harness/pages.js";
import { freePort } from "../outside/harness/ports.js";
import { start } from "../outside/harness/program.js";
import { makeFolder } from "./harness/servers.js";

const [NODE, SUITE] = ["node", "conformance"].map((name) => join(import.meta.dirname, "conformance/node_modules/.bin", name));
const RESOURCE = "https://notes.example.com/mcp";

test("every check of the MCP conformance suite succeeds, with no warning", async (t) => {
  assert.ok(existsSync(NODE), 'run "npm ci --prefix tests/interop/conformance" first');
  const port = await freePort();
  const settings = {
    registration: { dynamic: "open", metadata_documents: true },
    resources: { notes: { uri: RESOURCE, scopes: ["notes.read"], clients: ["*"] } },
    clients: { agent: { redirect_uris: [`http://127.0.0.1:${port}/callback`] } },
  };
  const doorward = await startDoorward(t, { settings });
  const alice = await doorward.addUser("alice");
  const { page } = await openBrowser(t);
  const results = await makeFolder(t);

  const options = { url: doorward.issuer, "client-id": "agent", resource: RESOURCE, port, "output-dir": results };
  const suite = start(t, NODE, [SUITE, "authorization", ...Object.entries(options).map(([name, value]) => `--${name}=${value}`)]);
  await page.goto(await suite.printed(/(http\S+code_challenge\S+)\s/));
  await signInPage.submit(page, alice);
  await page.waitForURL(`http://127.0.0.1:${port}/callback?*`);
  // An open connection to its callback would keep the suite's server alive.
  await page.close();
  await suite.succeeded();

  // It exits with 0 on warnings and skipped checks too.
  const files = (await readdir(results, { recursive: true })).filter((file) => file.endsWith("checks.json"));
  const checks = (await Promise.all(files.map(async (file) => JSON.parse(await readFile(join(results, file), "utf8"))))).flat();
  t.diagnostic(checks.map(({ id, status }) => `${id}: ${status}`).join(", "));
  assert.deepEqual(checks.filter(({ status }) => status !== "SUCCESS"), []);
  for (const expected of ["authorization-server-metadata", "authorization-code-grant"]) {
    assert.ok(checks.some(({ id }) => id === expected), `${expected} did not run`);
  }
});
