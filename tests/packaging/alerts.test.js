// promtool tests the rules on made-up series. This checks that a real server has them.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { startDoorward } from "../outside/harness/doorward.js";
import { freePort } from "../outside/harness/ports.js";
import { ROOT } from "./tools.js";

test("every series that an alert watches is there from the start", async (t) => {
  const listen = `127.0.0.1:${await freePort()}`;
  await startDoorward(t, { settings: { metrics: { listen } } });
  const metrics = await (await fetch(`http://${listen}/metrics`)).text();
  const rules = await readFile(join(ROOT, "packaging/alerts.yml"), "utf8");

  for (const [, name, actions] of rules.matchAll(/\b(auth_\w+)(?:\{action=~?"(.*?)"\})?/g)) {
    for (const series of actions?.split("|").map((action) => `${name}{action="${action}"}`) ?? [name]) {
      assert.ok(metrics.includes(`\n${series}`), `${series} is missing`);
    }
  }
});
