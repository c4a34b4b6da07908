// Waits for something that another process will do.

import { setTimeout as sleep } from "node:timers/promises";

export const PATIENCE_MS = 30_000;

/** Calls `probe` until it gives something truthy, and returns that. An exception ends the wait. */
export async function waitFor(what, probe) {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    const found = await probe();
    if (found) return found;
    await sleep(50);
  }
  throw new Error(`gave up waiting for ${what}`);
}
