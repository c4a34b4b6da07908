// Runs the tools that scripts/test-packaging installs and puts on the PATH.

import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";

import { defer } from "../outside/harness/cleanup.js";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Runs a tool that must succeed, and returns `stdout` and `stderr`. `env` adds to the environment. */
export async function tool(name, args, { cwd = ROOT, env } = {}) {
  try {
    return await promisify(execFile)(name, args, { cwd, env: { ...process.env, ...env }, timeout: 240_000 });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

export async function emptyFolder(t) {
  const folder = await mkdtemp(join(tmpdir(), "doorward-packaging-"));
  defer(t, () => rm(folder, { recursive: true }));
  return folder;
}

/** Signs in through the JSON API, and returns the access token. */
export async function signIn(issuer, { username, password }) {
  const request = { method: "POST", body: JSON.stringify({ username, password }) };
  const response = await fetch(`${issuer}/api/v1/auth/login`, request);
  if (!response.ok) throw new Error(`signing in: ${await response.text()}`);
  return (await response.json()).access_token;
}
