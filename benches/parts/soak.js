// Minutes of mixed load without a pause, to see whether memory and tables stop growing.

import { setTimeout as sleep } from "node:timers/promises";

import { rowCounts } from "../database.js";
import { collect, load, stream } from "../load.js";
import { figure, progress, table, verdict } from "../report.js";
import { scoped } from "../scope.js";
import { startDoorward } from "../servers/doorward.js";
import * as steps from "../steps.js";

/** @typedef {import("../servers/doorward.js").Doorward} Doorward */
/** @typedef {{ minute: number, memory: number, disk: number, rows: Record<string, number> }} Sample */

/** By default these last from 15 minutes to a year, and nothing would expire during the run. */
const SHORTENED = ["auth.jwt.ttl", "auth.jwt.refresh_ttl", "auth.session.ttl", "audit.retention"];
const LIFETIME = "1m";
/** A third of the run must hold a lifetime and the wait for the next sweep. */
const LEAST_MINUTES = 6;
const SAMPLES_A_MINUTE = 6;
/** Steady growth from nothing would make the last third's peak 1.5 times that of the middle third. */
const MOST_GROWTH = { memory: 1.1, rows: 1.2 };
/** Tables that gain no more than this are left out. */
const FEW_ROWS = 100;

/** @param {import("../options.js").Options} options */
export function soak(options) {
  const { soakMinutes: minutes, stores: [stores] } = options;
  return scoped(async (scope) => {
    const settings = Object.fromEntries(SHORTENED.map((key) => [key, LIFETIME]));
    const doorward = await startDoorward(scope, options, { stores, settings });
    const streams = await mix(doorward);
    progress(`${minutes} minutes of mixed load`);
    const stop = new AbortController();
    const [runs, samples] = await Promise.all([
      load(doorward, Object.values(streams), minutes * 60).finally(() => stop.abort()),
      watch(doorward, stop.signal),
    ]);

    const cells = runs.map(({ rounds, rate, p50, p99 }) => [figure(rounds), figure(rate, 1), figure(p50, 2), figure(p99, 2)]);
    const rows = Object.keys(streams).map((title, index) => [title, ...cells[index]]);
    table(`${minutes} minutes of mixed load, ${stores}`, ["work", "rounds", "a second", "p50 ms", "p99 ms"], rows);
    console.log(`\nEvery answer was a success. Set to ${LIFETIME}: ${SHORTENED.map((key) => `\`${key}\``).join(", ")}.`);
    reportGrowth(samples, minutes);
  });
}

/** @param {Doorward} doorward */
async function mix(doorward) {
  const application = [...steps.login("app", steps.SIGNED_IN), steps.userinfo, steps.introspection("app"), steps.refresh];
  const browsers = await collect(doorward, stream([steps.signInPage], doorward.passwordUsers), 16);
  return {
    "a password sign-in, then 20 times: login, userinfo, introspection, refresh": {
      steps: [steps.signInForm, ...Array(20).fill(application).flat()],
      connections: browsers,
    },
    "client credentials, ES256": stream([steps.clientCredentials("ES256")], [], 8),
    "client credentials, RS256": stream([steps.clientCredentials("RS256")], [], 4),
    "discovery, then JWKS": stream([steps.discovery, steps.jwks], [], 4),
  };
}

/** @param {Doorward} doorward @param {AbortSignal} signal */
async function watch({ daemon, database }, signal) {
  /** @type {Sample[]} */
  const samples = [];
  const began = performance.now();
  while (!signal.aborted) {
    const minute = samples.length / SAMPLES_A_MINUTE;
    samples.push({ minute, memory: daemon.memory(), disk: (await database.bytes()) / 1e6, rows: await rowCounts(database) });
    daemon.emptyLog();
    const due = began + (samples.length * 60_000) / SAMPLES_A_MINUTE;
    await sleep(Math.max(0, due - performance.now()), undefined, { signal }).catch(() => {});
  }
  return samples;
}

/** @param {Sample[]} samples @param {number} minutes */
function reportGrowth(samples, minutes) {
  const first = samples[0].rows;
  const tables = Object.keys(first).filter((name) => samples.some(({ rows }) => rows[name] > first[name] + FEW_ROWS));
  /** @type {{ title: string, of: (sample: Sample) => number, most: number }[]} */
  const series = [
    { title: "resident MB", of: ({ memory }) => memory, most: MOST_GROWTH.memory },
    { title: "database MB", of: ({ disk }) => disk, most: MOST_GROWTH.rows },
    ...tables.map((name) => ({ title: name, of: (/** @type {Sample} */ { rows }) => rows[name], most: MOST_GROWTH.rows })),
  ];
  /** @param {(sample: Sample) => number} of @param {number} from @param {number} to */
  const peak = (of, from, to) => Math.max(...samples.filter(({ minute }) => minute >= from && minute <= to).map(of));

  const ends = Array.from({ length: Math.ceil(minutes) }, (_, index) => index + 1);
  const byMinute = ends.map((end) => [String(end), ...series.map(({ of }) => figure(peak(of, end - 1, end)))]);
  table("The peak in each minute, with the rows of the tables that grew", ["minute", ...series.map(({ title }) => title)], byMinute);
  if (minutes < LEAST_MINUTES) return console.log(`\nIt takes ${LEAST_MINUTES} minutes to tell whether they level off.`);

  const third = minutes / 3;
  const growth = series.map(({ title, of, most }) => {
    const ratio = peak(of, 2 * third, minutes) / peak(of, third, 2 * third);
    return [title, `${figure(ratio, 2)}×`, `at most ${most}×`, verdict(ratio <= most)];
  });
  table("Levelling off", ["", "the last third's peak against the middle third's", "goal", ""], growth);
}
