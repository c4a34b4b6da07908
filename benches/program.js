// Runs other programs, and reads their memory from /proc.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

import { defer } from "./scope.js";

/** @typedef {{ input?: string, env?: Record<string, string | undefined> }} Launch */
/** @typedef {import("node:child_process").ChildProcess} Child */

const START_PATIENCE_MS = 60_000;
const COMMAND_PATIENCE_MS = 3_600_000;

// A developer's own settings would make Doorward's other than the defaults.
const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("DOORWARD_")));

/** @type {Set<Child>} */
const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill()));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** @param {string} variable One that scripts/bench sets. */
export function binary(variable) {
  const path = process.env[variable];
  if (!path) throw new Error(`${variable} is not set; run scripts/bench`);
  return path;
}

/** @param {string} path @param {string[]} args @param {Launch} launch @param {"pipe" | number} output @param {number} [timeout] */
function begin(path, args, { input, env }, output, timeout) {
  const child = spawn(path, args, { env: { ...ENV, ...env }, stdio: ["pipe", output, output], timeout });
  // A program that fails early never reads its input; its exit status tells the better story.
  child.stdin?.on("error", () => {}).end(input);
  running.add(child.on("exit", () => running.delete(child)));
  return child;
}

/**
 * Runs a command that must succeed, and returns its standard output.
 * @param {string} path
 * @param {string[]} args
 * @param {Launch & { started?: (child: Child) => void }} launch
 */
export async function run(path, args, launch = {}) {
  const child = begin(path, args, launch, "pipe", COMMAND_PATIENCE_MS);
  launch.started?.(child);
  const printed = [child.stdout, child.stderr].map((stream) => (stream ? text(stream) : ""));
  const [status, signal] = await once(child, "close");
  const [stdout, stderr] = await Promise.all(printed);
  if (status !== 0) throw new Error(`${path} ${args[0] ?? ""} ended with ${status ?? signal}:\n${stderr}`);
  return stdout;
}

/**
 * Resident memory in MB of a million bytes: now, or at its peak. NaN once the process has let go of it.
 * @param {Child} child
 * @param {"VmRSS" | "VmHWM" | "RssAnon"} field
 */
export function resident(child, field) {
  const kibibytes = readFileSync(`/proc/${child.pid}/status`, "utf8").match(`${field}:\\s+(\\d+) kB`)?.[1];
  return (Number(kibibytes) * 1024) / 1e6;
}

/** A server that prints to a file. */
export class Daemon {
  #child;
  #log;

  /** @param {import("./scope.js").Scope} scope @param {string} path @param {string[]} args @param {Launch & { log: string }} launch */
  constructor(scope, path, args, launch) {
    this.#log = launch.log;
    const log = openSync(launch.log, "a");
    this.#child = begin(path, args, launch, log);
    closeSync(log);
    defer(scope, () => this.stop());
  }

  /** Returns as soon as `url` answers with 200. @param {string} url */
  async answering(url) {
    const signal = AbortSignal.timeout(START_PATIENCE_MS);
    while (running.has(this.#child) && !signal.aborted) {
      const [response] = await once(get(url, { agent: false, signal }), "response").catch(() => []);
      if (response?.resume().statusCode === 200) return;
      await sleep(1);
    }
    throw new Error(`${url} does not answer:\n${readFileSync(this.#log, "utf8")}`);
  }

  memory() {
    return resident(this.#child, "VmRSS");
  }

  /** Without the program's own pages, which the kernel shares and can drop. */
  privateMemory() {
    return resident(this.#child, "RssAnon");
  }

  /** The most memory since the last call. */
  peakMemory() {
    const peak = resident(this.#child, "VmHWM");
    writeFileSync(`/proc/${this.#child.pid}/clear_refs`, "5");
    return peak;
  }

  /** A line for each request would soon fill the disk. */
  emptyLog() {
    truncateSync(this.#log);
  }

  /** The last lines of the log that are not routine. */
  complaints() {
    return run("sh", ["-c", `grep -av '"level":"INFO"' "$0" | tail -n 10`, this.#log]);
  }

  async stop() {
    if (!running.has(this.#child)) return;
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), START_PATIENCE_MS);
    this.#child.kill();
    await once(this.#child, "exit");
    clearTimeout(timer);
  }
}
