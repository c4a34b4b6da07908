// What depends on a browser's rules for cookies and origins: single sign-on, and CORS.

import assert from "node:assert/strict";
import { test } from "node:test";

import { addApplication } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";
import { postForm, signInPage } from "./harness/pages.js";

/** Calls `fetch` in the page, where it throws unless CORS allows both the request and the answer. */
function fetchInPage(page, url, { form, headers } = {}) {
  return page.evaluate(
    async ({ url, form, headers }) => {
      const post = form && { method: "POST", body: new URLSearchParams(form) };
      const response = await fetch(url, { ...post, headers });
      const text = await response.text();
      const challenge = response.headers.get("www-authenticate");
      return { status: response.status, challenge, body: text && JSON.parse(text) };
    },
    { url, form, headers },
  );
}

test("a second application signs the user in without asking for her password", async (t) => {
  const doorward = await startDoorward(t);
  const wiki = await addApplication(t, doorward, "wiki");
  const chat = await addApplication(t, doorward, "chat");
  const { page } = await openBrowser(t);
  const first = (await wiki.signIn(page, await doorward.addUser("alice"))).claims();

  const authorization = await chat.authorization();
  await page.goto(authorization.url.href);

  assert.equal((await authorization.finish()).claims().sub, first.sub);
});

// A browser withholds a SameSite=Lax cookie from such a POST.
test("an authorization request posted from another site finds the session", async (t) => {
  const doorward = await startDoorward(t);
  const app = await addApplication(t, doorward, "wiki");
  const { page } = await openBrowser(t);
  const first = (await app.signIn(page, await doorward.addUser("alice"))).claims();

  const { url, finish } = await app.authorization({ prompt: "none" });
  await page.goto(app.site.home);
  await postForm(page, `${url.origin}${url.pathname}`, url.searchParams);

  assert.equal((await finish()).claims().sub, first.sub);
});

test("a single-page application calls the endpoints from its own origin, and can read their errors", async (t) => {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const app = await addApplication(t, doorward, "spa", "--public");
  const { page } = await openBrowser(t);
  const { url, checks } = await app.authorization();
  await page.goto(url.href);
  await signInPage.submit(page, alice);
  await page.waitForURL(`${app.site.callback}*`);

  const { body: metadata } = await fetchInPage(page, `${doorward.issuer}/.well-known/openid-configuration`);
  assert.notEqual((await fetchInPage(page, metadata.jwks_uri)).body.keys.length, 0);

  const form = {
    grant_type: "authorization_code",
    client_id: "spa",
    code: new URL(page.url()).searchParams.get("code"),
    code_verifier: checks.pkceCodeVerifier,
    redirect_uri: app.site.callback,
  };
  const { body: tokens } = await fetchInPage(page, metadata.token_endpoint, { form });
  const headers = { authorization: `Bearer ${tokens.access_token}` };
  assert.equal((await fetchInPage(page, metadata.userinfo_endpoint, { headers })).body.email, alice.email);

  const revocation = { client_id: "spa", token: tokens.refresh_token };
  assert.equal((await fetchInPage(page, metadata.revocation_endpoint, { form: revocation })).status, 200);

  const refused = await fetchInPage(page, metadata.userinfo_endpoint, { headers });
  assert.equal(refused.status, 401);
  assert.match(refused.challenge, /invalid_token/);
  assert.equal((await fetchInPage(page, metadata.token_endpoint, { form })).body.error, "invalid_grant");
});
