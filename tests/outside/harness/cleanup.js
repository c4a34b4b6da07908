// Undoes what a test set up, last first, so that a server stops before its database is dropped.

/** @typedef {{ after(hook: () => Promise<void>): void }} Scope A test, or anything else that has an end. */

const stacks = new WeakMap();

/**
 * Runs `undo` when the test `t` ends, even if another clean-up fails.
 * @param {Scope} t
 * @param {() => unknown} undo
 */
export function defer(t, undo) {
  if (!stacks.has(t)) {
    stacks.set(t, []);
    t.after(() => unwind(stacks.get(t)));
  }
  stacks.get(t).push(undo);
}

/** @param {(() => unknown)[]} stack */
async function unwind(stack) {
  if (stack.length === 0) return;
  try {
    await stack.pop()?.();
  } finally {
    await unwind(stack);
  }
}
