// How soon a new process answers on an existing database, and its memory at rest and under token load.

import { setTimeout as sleep } from "node:timers/promises";

import { figure, judged, median, progress, spread, table } from "../report.js";
import { scoped } from "../scope.js";
import { startDoorward } from "../servers/doorward.js";
import { measure, workNamed } from "../work.js";

const SETTLING_MS = 1000;

const FIGURES = /** @type {const} */ ([
  { field: "start", title: "start to first answer", unit: "ms", goal: 100 },
  { field: "idle", title: "resident memory, idle", unit: "MB", goal: 20 },
  { field: "own", title: "of that, not mapped from files", unit: "MB", goal: undefined },
  { field: "loaded", title: "peak resident memory under token load", unit: "MB", goal: 48 },
]);

/** @param {import("../options.js").Options} options */
export async function footprint(options) {
  const rows = [];
  for (const stores of options.stores) {
    const runs = await scoped(async (scope) => lives(options, await startDoorward(scope, options, { stores })));
    for (const { field, title, unit, goal } of FIGURES) {
      const values = runs.map((run) => run[field]);
      const middle = median(values);
      const verdict = goal === undefined ? ["", ""] : judged(stores, `${goal} ${unit}`, middle <= goal);
      rows.push([title, stores, `${figure(middle, 1)} ${unit}`, spread(values, 1), ...verdict]);
    }
  }
  table("Start and memory", ["", "stores", "median", "spread", "goal", ""], rows);
}

/** @param {import("../options.js").Options} options @param {import("../servers/doorward.js").Doorward} doorward */
async function lives({ runs, seconds }, doorward) {
  progress("start and memory");
  const results = [];
  for (let turn = 0; turn < runs; turn++) {
    const start = await doorward.restart();
    await sleep(SETTLING_MS);
    const [idle, own] = [doorward.daemon.memory(), doorward.daemon.privateMemory()];
    const peaks = [];
    for (const work of workNamed("es256", "rs256")) peaks.push((await measure(doorward, work, seconds / 2)).memory);
    results.push({ start, idle, own, loaded: Math.max(...peaks) });
  }
  return results;
}
