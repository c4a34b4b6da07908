// Passkeys and security keys, on Chromium's virtual authenticator.

import assert from "node:assert/strict";
import { test } from "node:test";

import { addApplication } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";
import { consolePages, signInPage } from "./harness/pages.js";

const { follow, press, fill, shows } = consolePages;
const PHONE = { transport: "internal", hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
const PLAIN_KEY = { transport: "usb" };

async function browserWith(t, kind) {
  const { page, problems } = await openBrowser(t);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", { options: { protocol: "ctap2", ...kind } });
  return { page, problems, tell: (command, more) => devtools.send(`WebAuthn.${command}`, { authenticatorId, ...more }) };
}

/** A virtual authenticator answers the autofill at once, before any button can be pressed. */
const withoutAutofill = (page) => page.addInitScript("PublicKeyCredential.isConditionalMediationAvailable = async () => false");

test("a user whose role needs a second factor enrols during a login, and next time the passkey alone will do", async (t) => {
  const doorward = await startDoorward(t, { settings: { auth: { mfa: { required_roles: ["user"] } } } });
  const [alice, app] = [await doorward.addUser("alice"), await addApplication(t, doorward, "wiki")];
  const { page, problems } = await browserWith(t, PHONE);

  const first = await app.logIn(page, async () => {
    await signInPage.submit(page, alice);
    await press(page, "Add a passkey");
    await follow(page, "I have saved them");
  });
  assert.deepEqual(first.claims().amr, ["pwd", "pop", "mfa"]);

  await page.context().clearCookies();
  const byAutofill = await app.logIn(page, async () => {});
  assert.deepEqual([byAutofill.claims().amr, byAutofill.claims().acr], [["pop", "mfa"], "urn:doorward:acr:2fa"]);

  await page.context().clearCookies();
  await withoutAutofill(page);
  const byButton = await app.logIn(page, () => press(page, "Sign in with a passkey"));
  assert.equal(byButton.claims().sub, first.claims().sub);

  await page.context().clearCookies();
  await app.logIn(page, async () => {
    await signInPage.submit(page, alice);
    await press(page, "Use a passkey or security key");
  });
  assert.deepEqual(problems, []);
});

test("a passkey is offered once, and is named, refused without verification, and removed", async (t) => {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const { page, tell } = await browserWith(t, PHONE);
  await withoutAutofill(page);
  const signInAfresh = async () => {
    await page.context().clearCookies();
    await page.goto(`${doorward.issuer}/login`, { waitUntil: "networkidle" });
  };
  await signInAfresh();
  await signInPage.submit(page, alice);
  await press(page, "Add a passkey");
  await page.waitForURL(`${doorward.issuer}/account`);

  await signInAfresh();
  await tell("setResponseOverrideBits", { isBadUV: true });
  await press(page, "Sign in with a passkey");
  await page.locator(".alert").waitFor();
  await signInPage.submit(page, alice);
  await page.waitForURL(`${doorward.issuer}/account`);

  await follow(page, "Passkeys and two-step");
  await follow(page, "Manage");
  await fill(page, { Name: "Laptop" });
  await press(page, "Save");
  await shows(page, "Passkey: Laptop");
  await follow(page, "Manage");
  await press(page, "Remove");
  // The password alone is not enough for that.
  await tell("setResponseOverrideBits", {});
  await signInPage.submit(page, alice);
  await press(page, "Use a passkey or security key");
  await follow(page, "Manage");
  await press(page, "Remove");
  await shows(page, "You have none yet");

  await signInAfresh();
  await press(page, "Sign in with a passkey");
  await page.locator(".alert").waitFor();
});

test("a security key with no PIN is a second factor", async (t) => {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const { page } = await browserWith(t, PLAIN_KEY);
  await withoutAutofill(page);
  await page.goto(`${doorward.issuer}/account/factors`);
  await signInPage.submit(page, alice);
  await press(page, "Add a security key");
  await follow(page, "I have saved them");

  await page.context().clearCookies();
  await page.goto(`${doorward.issuer}/account/factors`);
  await signInPage.submit(page, alice);
  await press(page, "Use a passkey or security key");
  await shows(page, "Last used");
});
