// Token and userinfo requests while wrong passwords keep every hashing worker busy.

import { randomBytes } from "node:crypto";

import { RUN_COLUMNS, alternate, load, medianOf, runCells, stream } from "../load.js";
import { judged, progress, table } from "../report.js";
import * as steps from "../steps.js";

const GOAL = { p99: 50, memory: 150 };
/** Far more than the workers, and no more than may wait for a single one, so that no guess is turned away. */
const GUESSERS = 128;
const MEASURED_CONNECTIONS = 8;

/** @param {import("../options.js").Options} options @param {import("../servers/doorward.js").Doorward[]} doorwards */
export async function flood({ runs, seconds }, doorwards) {
  progress("a flood of password guesses");
  const results = await alternate(runs, doorwards, async (doorward) => {
    const streams = [
      stream([steps.clientCredentials("RS256")], [], MEASURED_CONNECTIONS),
      stream([steps.userinfo], await doorward.liveTokens(), MEASURED_CONNECTIONS),
      stream([steps.passwordGuess], guesses(), GUESSERS),
    ];
    return load(doorward, streams, seconds);
  });

  const rows = doorwards.flatMap(({ stores }, index) => {
    const [tokens, userinfo, guessed] = [0, 1, 2].map((which) => results[index].map((run) => run[which]));
    /** @param {string} title @param {typeof tokens} runs */
    const row = (title, runs) => {
      const met = medianOf(runs, "p99") < GOAL.p99 && runs.every(({ memory }) => memory < GOAL.memory);
      return [title, stores, ...runCells(runs), ...judged(stores, `p99 under ${GOAL.p99} ms, under ${GOAL.memory} MB`, met)];
    };
    return [row("client credentials, RS256", tokens), row("userinfo", userinfo), ["guesses", stores, ...runCells(guessed), "", ""]];
  });
  table("During a flood of password guesses", ["work", "stores", ...RUN_COLUMNS, "goal", ""], rows);
}

/** New names from new addresses in the documentation range, so that no limit spares the server a hash. */
function guesses() {
  const hex = (/** @type {number} */ bytes) => randomBytes(bytes).toString("hex");
  return Array.from({ length: 20_000 }, () => ({ username: `nobody${hex(8)}`, address: `2001:db8:${hex(2)}:${hex(2)}::1` }));
}
