// Gives a piece of the benchmark an end at which its servers and files go, as a test has.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { defer } from "../tests/outside/harness/cleanup.js";

export { defer };

/** @typedef {import("../tests/outside/harness/cleanup.js").Scope} Scope */

/**
 * @template T
 * @param {(scope: Scope) => Promise<T>} work
 */
export async function scoped(work) {
  /** @type {(() => Promise<void>)[]} */
  const hooks = [];
  try {
    return await work({ after: (hook) => hooks.push(hook) });
  } finally {
    for (const hook of hooks) await hook();
  }
}

/** @param {Scope} scope */
export async function temporaryFolder(scope) {
  const folder = await mkdtemp(join(tmpdir(), "doorward-"));
  defer(scope, () => rm(folder, { recursive: true }));
  return folder;
}
