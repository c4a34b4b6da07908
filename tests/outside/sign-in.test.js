// The sign-in and consent pages in Chromium, which alone can tell whether their CSP lets a sign-in through.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Application, addApplication, discover } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";
import { consentPage, formPostPage, signInPage } from "./harness/pages.js";
import { startSite } from "./harness/site.js";

// Chromium holds every redirect after a form to the `form-action` of the form's page, so a policy
// that lists only the callback's origin breaks an application whose callback sends the browser on.
async function forwardingApplication(t, { skip_consent }) {
  const destination = await startSite(t);
  const site = await startSite(t, { redirectTo: destination.home });
  const client_secret = "the-secret-of-the-wiki";
  const wiki = { client_name: "Wiki", client_secret, redirect_uris: [site.callback], skip_consent };
  const doorward = await startDoorward(t, { settings: { clients: { wiki } } });
  const app = new Application(site, await discover(doorward, { client_id: "wiki", client_secret }));
  return { app, destination, alice: await doorward.addUser("alice") };
}

for (const javaScriptEnabled of [true, false]) {
  const script = `JavaScript ${javaScriptEnabled ? "on" : "off"}`;

  for (const [response_mode, method] of Object.entries({ query: "GET", form_post: "POST" })) {
    test(`a sign-in through consent reaches a third origin, with ${response_mode} and ${script}`, async (t) => {
      const { app, destination, alice } = await forwardingApplication(t, { skip_consent: false });
      const { page, problems } = await openBrowser(t, { javaScriptEnabled });
      const authorization = await app.authorization({ response_mode });

      await page.goto(authorization.url.href);
      await signInPage.submit(page, alice);
      await consentPage.allow(page);
      if (response_mode === "form_post" && !javaScriptEnabled) await formPostPage.continue(page);
      await page.waitForURL(destination.home);

      const callback = await app.site.nextCallback();
      assert.equal(callback.method, method);
      assert.equal((await authorization.redeem(callback)).claims().preferred_username, alice.username);
      assert.deepEqual(problems, []);
    });
  }
}

test("a sign-in without consent reaches a third origin straight from the password form", async (t) => {
  const { app, destination, alice } = await forwardingApplication(t, { skip_consent: true });
  const { page, problems } = await openBrowser(t);
  const authorization = await app.authorization();

  await page.goto(authorization.url.href);
  await signInPage.submit(page, alice);
  await page.waitForURL(destination.home);

  assert.equal((await authorization.finish()).claims().preferred_username, alice.username);
  assert.deepEqual(problems, []);
});

test("the application hears of it when the user denies consent", async (t) => {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const app = await addApplication(t, doorward, "wiki", "--require-consent");
  const { page } = await openBrowser(t);
  const authorization = await app.authorization();

  await page.goto(authorization.url.href);
  await signInPage.submit(page, alice);
  await consentPage.deny(page);

  await assert.rejects(authorization.finish(), { error: "access_denied" });
});
