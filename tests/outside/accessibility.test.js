// Every page under axe, in both themes and at both widths.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import { openBrowser } from "./harness/browser.js";
import { ADMIN, OPEN_PAGES, SIGNED_IN_PAGES, startDemo } from "./harness/demo.js";
import { pageShown, signInPage } from "./harness/pages.js";
import { TOURS } from "./harness/tours.js";

const AXE = fileURLToPath(import.meta.resolve("axe-core/axe.min.js"));
const WCAG_22_AA = { runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"], resultTypes: ["violations"] };
const LOOKS = [["light", 1280], ["dark", 360]];

/** Runs in the page. Only the faults come back, because axe's whole report is slow to hand over. */
async function findFaults({ options, width }) {
  const { axe, document } = globalThis;
  for (const details of document.querySelectorAll("details")) details.open = true;
  const faults = (await axe.run(options)).violations.map(({ id, nodes }) => `${id} at ${nodes[0].target}`);
  return document.documentElement.scrollWidth > width ? [...faults, "it scrolls sideways"] : faults;
}

/** Lets `walk` lead a browser about, and checks the page wherever it calls `audit`. */
async function auditing(t, walk) {
  const { page, problems } = await openBrowser(t);
  await page.addInitScript({ path: AXE });
  const faults = [];
  await walk(page, async (name) => {
    for (const [colorScheme, width] of LOOKS) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      const found = await page.evaluate(findFaults, { options: WCAG_22_AA, width });
      faults.push(...found.map((fault) => `${name}, ${colorScheme} at ${width}: ${fault}`));
    }
    // Chromium logs the status of a page that is itself a refusal.
    const isOwnStatus = (problem) => /status of 4\d\d/.test(problem) && problem.endsWith(`(${page.url()})`);
    faults.push(...problems.splice(0).filter((problem) => !isOwnStatus(problem)));
  });
  assert.deepEqual([...faults, ...problems], []);
}

test("no page with an address breaks WCAG 2.2 AA, scrolls sideways or upsets the console", async (t) => {
  const { issuer } = await startDemo(t);
  await auditing(t, async (page, audit) => {
    async function visit(path) {
      const response = await page.goto(issuer + path);
      assert.deepEqual([response.status(), page.url()], [200, issuer + path]);
      await audit(path);
    }
    for (const path of OPEN_PAGES) await visit(path);
    await page.goto(`${issuer}/admin`);
    await signInPage.submit(page, ADMIN);
    await page.waitForURL(`${issuer}/admin`);
    for (const path of SIGNED_IN_PAGES) await visit(path);
  });
});

for (const [name, tour] of Object.entries(TOURS)) {
  test(`nor does any page of ${name}`, (t) =>
    auditing(t, (page, audit) =>
      tour(t, page, async (heading, text) => {
        await pageShown(page, heading, text);
        await audit(text ? `${heading} (${text})` : heading);
      }),
    ));
}
