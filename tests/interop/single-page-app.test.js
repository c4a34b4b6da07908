// `oidc-client-ts` in Chromium, as a public client on another site, so that every call needs CORS.

/* global manager */

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { openBrowser } from "../outside/harness/browser.js";
import { startDoorward } from "../outside/harness/doorward.js";
import { signInPage } from "../outside/harness/pages.js";
import { serve } from "./harness/servers.js";

const LIBRARY = await readFile(new URL("dist/browser/oidc-client-ts.min.js", import.meta.resolve("oidc-client-ts/package.json")));

test("a single-page app signs a user in, reads her profile, refreshes, revokes and signs out", async (t) => {
  const origin = await serve(t, ({ url }, response) => {
    if (url === "/library.js") return response.writeHead(200, { "content-type": "text/javascript" }).end(LIBRARY);
    response.writeHead(200, { "content-type": "text/html" }).end(`
      <!doctype html><title>App</title><link rel="icon" href="data:,">
      <script src="/library.js"></script>
      <script>const manager = new oidc.UserManager(${JSON.stringify(settings)});</script>`);
  });
  const spa = { redirect_uris: [`${origin}/callback`], post_logout_redirect_uris: [`${origin}/goodbye`] };
  const doorward = await startDoorward(t, { settings: { clients: { spa } } });
  const settings = {
    authority: doorward.issuer,
    client_id: "spa",
    redirect_uri: spa.redirect_uris[0],
    post_logout_redirect_uri: spa.post_logout_redirect_uris[0],
    scope: "openid profile email",
    loadUserInfo: true,
    revokeTokensOnSignout: true,
  };
  const alice = await doorward.addUser("alice");
  const { page, problems } = await openBrowser(t);

  await page.goto(origin);
  await page.evaluate(() => void manager.signinRedirect());
  await signInPage.submit(page, alice);
  await page.waitForURL(`${origin}/callback?*`);
  const user = await page.evaluate(() => manager.signinCallback());
  assert.equal(user.profile.email, alice.email);

  const fresh = await page.evaluate(() => manager.signinSilent());
  assert.notEqual(fresh.refresh_token, user.refresh_token);
  assert.equal(fresh.profile.sub, user.profile.sub);

  await page.evaluate(() => void manager.signoutRedirect());
  await page.waitForURL(`${origin}/goodbye*`);
  await page.evaluate(() => void manager.signinRedirect());
  await signInPage.shown(page);
  assert.deepEqual(problems, []);
});
