// Opens Chromium with an empty profile, and collects what its console complains of.

import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";

import { chromium } from "playwright-core";

import { defer } from "./cleanup.js";
import { PATIENCE_MS } from "./wait.js";

// No test has business beyond loopback, and a page that loads something from there should fail.
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1";

const FEATURES_OFF = [
  // Each window would load the address bar's pop-ups, which takes more processor time than the rest of its start.
  "WebUIOmniboxPopup",
  "WebUIOmniboxAimPopup",
  // This list takes the place of Playwright's, so it repeats those that bear on pages.
  "AvoidCorsURLLoaderRestartOnRedirect",
  "AvoidUnnecessaryBeforeUnloadCheckSync",
  "DestroyProfileOnBrowserClose",
  "HttpsFirstBalancedModeAutoEnable",
  "HttpsUpgrades",
  "PaintHolding",
  "ThirdPartyStoragePartitioning",
];

/**
 * Returns a `page`, and the `problems` seen on it so far: uncaught exceptions and console errors,
 * which include failed loads and CSP violations. `options` are those of a Playwright context.
 */
export async function openBrowser(t, options = {}) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: [LOOPBACK_ONLY, `--disable-features=${FEATURES_OFF}`] });
  const page = await browser.newPage({ locale: "en-US", ...options });
  page.setDefaultTimeout(PATIENCE_MS);

  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error") problems.push(`${message.text()} (${message.location().url})`);
  });

  defer(t, async () => {
    if (!t.passed) t.diagnostic([`Chromium was at ${page.url()}`, ...problems].join("\n"));
    await browser.close();
  });
  return { page, problems };
}

function findChromium() {
  const name = process.env.CHROMIUM || "chromium";
  const path = process.env.PATH.split(delimiter)
    .map((folder) => resolve(folder, name))
    .find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`${name} was not found: install Chromium, or set CHROMIUM to its path`);
  return path;
}
