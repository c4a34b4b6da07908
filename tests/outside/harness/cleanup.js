// Undoes what a test set up, last first, so that a server stops before its database is dropped.

const stacks = new WeakMap();

/** Runs `undo` when the test `t` ends, even if another clean-up fails. */
export function defer(t, undo) {
  if (!stacks.has(t)) {
    stacks.set(t, []);
    t.after(() => unwind(stacks.get(t)));
  }
  stacks.get(t).push(undo);
}

async function unwind(stack) {
  if (stack.length === 0) return;
  try {
    await stack.pop()();
  } finally {
    await unwind(stack);
  }
}
