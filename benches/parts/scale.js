// The rates that touch the database, among few and among many users and grants.

import { rowCounts } from "../database.js";
import { RUN_COLUMNS, alternate, medianOf, runCells } from "../load.js";
import { figure, progress, table, verdict } from "../report.js";
import { scoped } from "../scope.js";
import { startDoorward } from "../servers/doorward.js";
import { measure, warm, workNamed } from "../work.js";

const LEAST_RATIO = 0.8;

/** @param {import("../options.js").Options} options */
export function scale(options) {
  const { sizes, runs, seconds } = options;
  return scoped(async (scope) => {
    const doorwards = [];
    for (const users of sizes) doorwards.push(await startDoorward(scope, options, { stores: "embedded", users, withGrants: true }));

    const rows = [];
    for (const work of workNamed("es256", "introspection", "userinfo", "refresh", "login", "password")) {
      progress(`scale: ${work.title}`);
      for (const doorward of doorwards) await warm(doorward, work);
      const results = await alternate(runs, doorwards, (doorward) => measure(doorward, work, seconds));
      for (const [index, result] of results.entries()) {
        const ratio = medianOf(result, "rate") / medianOf(results[0], "rate");
        const judgement = index === 0 ? ["", "", ""] : [`${figure(ratio, 2)}×`, `${LEAST_RATIO}×`, verdict(ratio >= LEAST_RATIO)];
        rows.push([work.title, figure(sizes[index]), ...runCells(result), ...judgement]);
      }
    }

    for (const [index, { database }] of doorwards.entries()) {
      const { users, grants } = await rowCounts(database);
      if (!(Math.min(users, grants) >= sizes[index])) throw new Error(`of ${sizes[index]}, ${users} users and ${grants} grants are left`);
    }
    table("Many users and grants, on the embedded stores", ["work", "users and grants", ...RUN_COLUMNS, "ratio", "goal", ""], rows);
  });
}
