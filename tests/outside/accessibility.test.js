// Every page under axe, in both themes and at both widths.

import assert from "node:assert/strict";
import { test } from "node:test";

import axe from "axe-core";

import { openBrowser } from "./harness/browser.js";
import { ADMIN, OPEN_PAGES, SIGNED_IN_PAGES, startDemo } from "./harness/demo.js";
import { signInPage } from "./harness/pages.js";

const WCAG_22_AA = { runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"] };

async function faultsOf(page, url) {
  await page.goto(url);
  await page.evaluate(axe.source);
  await page.locator("details").evaluateAll((all) => all.forEach((details) => (details.open = true)));
  const faults = [];
  for (const [colorScheme, width] of [["light", 1280], ["dark", 360]]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const { violations } = await page.evaluate((options) => globalThis.axe.run(options), WCAG_22_AA);
    faults.push(...violations.map(({ id, nodes }) => `${url} ${colorScheme}: ${id} at ${nodes[0].target}`));
    if ((await page.locator("html").evaluate((html) => html.scrollWidth)) > width) faults.push(`${url} is wider than ${width}`);
  }
  return faults;
}

test("no page breaks WCAG 2.2 AA, scrolls sideways or upsets the console", async (t) => {
  const { issuer } = await startDemo(t);
  const { page, problems } = await openBrowser(t);
  const faults = [];
  for (const path of OPEN_PAGES) faults.push(...(await faultsOf(page, issuer + path)));
  await page.goto(`${issuer}/admin`);
  await signInPage.submit(page, ADMIN);
  await page.waitForURL(`${issuer}/admin`);
  for (const path of SIGNED_IN_PAGES) faults.push(...(await faultsOf(page, issuer + path)));
  assert.deepEqual(faults, []);
  assert.deepEqual(problems.filter((problem) => !problem.includes("/nowhere")), []);
});
