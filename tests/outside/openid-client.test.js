// The `openid-client` library, unmodified, against each protocol endpoint.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as oidc from "openid-client";

import { addApplication, addService } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";
import { logoutPage } from "./harness/pages.js";

async function signedIn(t) {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const app = await addApplication(t, doorward, "wiki");
  const { page } = await openBrowser(t);
  return { alice, app, page, tokens: await app.signIn(page, alice) };
}

test("an application signs a user in, reads her profile, refreshes, introspects and revokes", async (t) => {
  const { alice, app, tokens } = await signedIn(t);
  const { sub, preferred_username } = tokens.claims();
  assert.equal(preferred_username, alice.username);

  const profile = await oidc.fetchUserInfo(app.config, tokens.access_token, sub);
  assert.equal(profile.email, alice.email);
  assert.equal(profile.email_verified, true);

  const fresh = await oidc.refreshTokenGrant(app.config, tokens.refresh_token);
  assert.notEqual(fresh.refresh_token, tokens.refresh_token);
  assert.equal(fresh.claims().sub, sub);

  const introspected = await oidc.tokenIntrospection(app.config, fresh.access_token);
  assert.deepEqual([introspected.active, introspected.sub, introspected.client_id], [true, sub, "wiki"]);

  await oidc.tokenRevocation(app.config, fresh.refresh_token);
  assert.deepEqual(await oidc.tokenIntrospection(app.config, fresh.access_token), { active: false });
  await assert.rejects(oidc.refreshTokenGrant(app.config, fresh.refresh_token), { error: "invalid_grant" });
});

test("logout with an ID token returns to the application and ends the session and its tokens", async (t) => {
  const { app, page, tokens } = await signedIn(t);

  const logout = { id_token_hint: tokens.id_token, post_logout_redirect_uri: app.site.home, state: "bye" };
  await page.goto(oidc.buildEndSessionUrl(app.config, logout).href);

  assert.equal(page.url(), `${app.site.home}?state=bye`);
  await assert.rejects(app.signInSilently(page), { error: "login_required" });
  await assert.rejects(oidc.refreshTokenGrant(app.config, tokens.refresh_token), { error: "invalid_grant" });
  await assert.rejects(oidc.fetchUserInfo(app.config, tokens.access_token, tokens.claims().sub), { status: 401 });
});

test("logout without an ID token waits for the user to confirm", async (t) => {
  const { app, page, tokens } = await signedIn(t);

  await page.goto(app.config.serverMetadata().end_session_endpoint);
  assert.equal((await oidc.tokenIntrospection(app.config, tokens.access_token)).active, true);

  await Promise.all([page.waitForEvent("load"), logoutPage.confirm(page)]);
  await assert.rejects(app.signInSilently(page), { error: "login_required" });
});

test("a service gets a token of its own with client credentials", async (t) => {
  const service = await addService(await startDoorward(t), "reporter", "reports.read reports.write");

  const tokens = await oidc.clientCredentialsGrant(service, { scope: "reports.read" });

  assert.deepEqual([tokens.refresh_token, tokens.id_token], [undefined, undefined]);
  const { active, client_id, scope } = await oidc.tokenIntrospection(service, tokens.access_token);
  assert.deepEqual({ active, client_id, scope }, { active: true, client_id: "reporter", scope: "reports.read" });
});
