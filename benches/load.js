// Drives doorward-bench's load generator, and takes turns among the things to compare.

import { binary, run } from "./program.js";
import { figure, median, spread } from "./report.js";

/** @typedef {Record<string, string>} Values */
/** @typedef {{ head: string, body?: string, status: number, expect: string[], capture: Values }} Step */
/** @typedef {{ steps: Step[], connections: Values[], rows?: Values[], rounds?: number }} Stream */
/** @typedef {{ rounds: number, rate: number, p50: number, p99: number, memory?: number }} Run */
/** @typedef {import("./servers/server.js").Server} Server */

const COLLECTING_SECONDS = 600;

/** @param {Step[]} steps @param {Values[]} [rows] @returns {Stream} */
export function stream(steps, rows, connections = 32) {
  return { steps, rows, connections: Array(connections).fill({}) };
}

/** @param {string} command @param {object} plan */
export async function tool(command, plan) {
  return JSON.parse(await run(binary("DOORWARD_BENCH_BIN"), [command], { input: JSON.stringify(plan) }));
}

/**
 * Runs the streams side by side, and gives each one's figures with the server's peak memory.
 * @param {Server} server
 * @param {Stream[]} streams
 * @param {number} seconds
 * @returns {Promise<(Run & { memory: number, kept: Values[] })[]>}
 */
export async function load(server, streams, seconds) {
  server.daemon.emptyLog();
  server.daemon.peakMemory();
  const runs = await tool("load", { address: new URL(server.origin).host, seconds, streams }).catch(async (error) => {
    throw new Error(`${server.name}: ${error.message}\n${await server.daemon.complaints()}`);
  });
  const memory = server.daemon.peakMemory();
  return runs.map((/** @type {Run} */ run) => ({ ...run, memory }));
}

/** Makes exactly so many rounds, and returns the values that each left. @param {Server} server @param {Stream} work @param {number} rounds */
export async function collect(server, work, rounds) {
  const [{ kept }] = await load(server, [{ ...work, rounds }], COLLECTING_SECONDS);
  if (kept.length !== rounds) throw new Error(`${server.name} made only ${kept.length} of ${rounds} rounds in time`);
  return kept;
}

/**
 * Measures in turns, so that a slow spell of the machine falls on all alike. Returns the runs of each.
 * @template Subject, Result
 * @param {number} runs
 * @param {Subject[]} subjects
 * @param {(subject: Subject) => Promise<Result>} measure
 */
export async function alternate(runs, subjects, measure) {
  /** @type {Result[][]} */
  const results = subjects.map(() => []);
  for (let turn = 0; turn < runs; turn++) {
    for (const [index, subject] of subjects.entries()) results[index].push(await measure(subject));
  }
  return results;
}

export const RUN_COLUMNS = ["a second", "spread", "p50 ms", "p99 ms", "peak MB"];

/** @param {Run[]} runs @param {"rate" | "p50" | "p99"} field */
export function medianOf(runs, field) {
  return median(runs.map((run) => run[field]));
}

/** @param {Run[]} runs */
export function runCells(runs) {
  const memory = runs.flatMap((run) => run.memory ?? []);
  return [
    figure(medianOf(runs, "rate")),
    spread(runs.map((run) => run.rate)),
    figure(medianOf(runs, "p50"), 2),
    figure(medianOf(runs, "p99"), 2),
    memory.length > 0 ? figure(Math.max(...memory)) : "",
  ];
}
