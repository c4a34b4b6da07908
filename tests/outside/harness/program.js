// Runs the workspace's binaries, and keeps what they print for the report of a failed test.

import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";

import { defer } from "./cleanup.js";
import { PATIENCE_MS, waitFor } from "./wait.js";

const BINARIES = resolve(import.meta.dirname, "../../..", process.env.CARGO_TARGET_DIR ?? "target", "debug");

// A developer's own settings would override the test's configuration file.
const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("DOORWARD_")));

class Program {
  stdout = "";
  stderr = "";
  #name;
  #child;
  #closed;
  #running = true;

  constructor(name, args, { input, ...options } = {}) {
    const path = resolve(BINARIES, name);
    if (!existsSync(path)) throw new Error(`${path} is missing: run "cargo build --workspace" first`);
    this.#name = name;
    this.#child = spawn(path, args, { env: ENV, ...options });
    this.#child.stdout.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    this.#child.stderr.setEncoding("utf8").on("data", (text) => (this.stderr += text));
    // A program that fails early never reads its input; its exit status tells the better story.
    this.#child.stdin.on("error", () => {}).end(input);
    this.#closed = new Promise((done) => this.#child.on("close", done)).finally(() => (this.#running = false));
  }

  get output() {
    return `${this.#name} printed:\n${this.stdout}${this.stderr}`;
  }

  /** Like `waitFor`, but gives up as soon as the program ends. */
  async waitFor(what, probe) {
    try {
      return await waitFor(what, () => {
        if (!this.#running) throw new Error(`ended while waiting for ${what}`);
        return probe();
      });
    } catch (error) {
      throw new Error(`${error.message}\n${this.output}`, { cause: error });
    }
  }

  /** Waits for `pattern` on standard output, and returns its first group. */
  printed(pattern) {
    return this.waitFor(pattern, () => this.stdout.match(pattern)?.[1]);
  }

  async succeeded() {
    const status = await this.#closed;
    if (status !== 0) throw new Error(`ended with status ${status}\n${this.output}`);
  }

  /** Waits for the end, and returns the exit status: `null` if a signal ended it. */
  async ended() {
    await waitFor(`${this.#name} to end`, () => !this.#running);
    return this.#closed;
  }

  /** `kill -9`. Returns `null`, or the exit status if the program had already ended. */
  kill() {
    this.#child.kill("SIGKILL");
    return this.#closed;
  }

  async stop() {
    if (!this.#running) return;
    this.#child.kill("SIGTERM");
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), PATIENCE_MS);
    await this.#closed;
    clearTimeout(timer);
    if (this.#child.signalCode === "SIGKILL") throw new Error(`did not stop on SIGTERM\n${this.output}`);
  }
}

/** Starts a server that runs until the test ends. */
export function start(t, name, args, options) {
  const program = new Program(name, args, options);
  defer(t, async () => {
    await program.stop();
    if (!t.passed) t.diagnostic(program.output);
  });
  return program;
}

/** Runs a command that must succeed, and returns its standard output. */
export async function run(name, args, options) {
  const program = new Program(name, args, { timeout: PATIENCE_MS, ...options });
  await program.succeeded();
  return program.stdout;
}
