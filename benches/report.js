// Sums up runs, and prints Markdown.

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @param {number} value */
export function figure(value, decimals = 0) {
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** The lowest and the highest. @param {number[]} values */
export function spread(values, decimals = 0) {
  return `${figure(Math.min(...values), decimals)}–${figure(Math.max(...values), decimals)}`;
}

/** @param {boolean} met */
export function verdict(met) {
  return met ? "met" : "**missed**";
}

/** The last two cells of a row. The goals are for the embedded stores. @param {string} stores @param {string} goal @param {boolean} met */
export function judged(stores, goal, met) {
  return stores === "embedded" ? [goal, verdict(met)] : ["", ""];
}

/** @param {string} title @param {string[]} columns @param {string[][]} rows */
export function table(title, columns, rows) {
  const line = (/** @type {string[]} */ cells) => `| ${cells.join(" | ")} |`;
  console.log([`\n## ${title}\n`, line(columns), `|${"---|".repeat(columns.length)}`, ...rows.map(line)].join("\n"));
}

/** @param {string} text */
export function progress(text) {
  const seconds = Math.floor(process.uptime());
  console.error(`[${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}] ${text}`);
}
