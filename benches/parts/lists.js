// Runs benches/lists on each pair of stores.

import { join } from "node:path";

import { binary, run } from "../program.js";
import { progress } from "../report.js";
import { scoped } from "../scope.js";
import { productionStores } from "../servers/installation.js";

/** @param {import("../options.js").Options} options */
export async function lists(options) {
  for (const stores of options.stores) {
    progress(`lists, ${stores}`);
    await scoped(async (scope) => {
      const urls = stores === "production" ? await productionStores(scope) : undefined;
      const env = { DOORWARD_BIN: binary("DOORWARD_BIN"), DOORWARD_TEST_POSTGRES: urls?.postgres, DOORWARD_TEST_REDIS: urls?.redis };
      const printed = await run(join(import.meta.dirname, "../lists"), [], { env });
      console.log(`\n## Lists among a million rows, ${stores}\n\n${printed.trim()}`);
    });
  }
}
