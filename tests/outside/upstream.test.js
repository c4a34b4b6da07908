// Logins that go through Doorward to a provider that others wrote, and to a second Doorward.

import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";

import Provider from "oidc-provider";

import { addApplication } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { defer } from "./harness/cleanup.js";
import { startDoorward } from "./harness/doorward.js";
import { oidcProviderPages, signInPage } from "./harness/pages.js";

async function startOidcProvider(t, client) {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  defer(t, () => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
  const claims = (sub) => ({ sub, email: `${sub}@example.com`, email_verified: true, groups: ["writers"] });
  const provider = new Provider(issuer, {
    clients: [client],
    jwks: { keys: [key] },
    claims: { openid: ["sub"], email: ["email", "email_verified"], profile: ["groups"] },
    findAccount: (_, accountId) => ({ accountId, claims: () => claims(accountId) }),
  });
  server.on("request", provider.callback());
  return issuer;
}

/** Adds the provider `corp`, whose group `group` gives the role `editor`. */
async function addProvider(doorward, group, settings) {
  await doorward.admin("POST", "/rbac/roles", { code: "editor" });
  await doorward.admin("POST", "/admin/providers", { id: "corp", name: "Corp", group_roles: { [group]: ["editor"] }, ...settings });
}

const callbackOf = (doorward) => `${doorward.issuer}/api/v1/auth/oidc/callback/corp`;

test("a login goes to oidc-provider and back, and its group arrives as a role", async (t) => {
  const doorward = await startDoorward(t);
  const credentials = { client_id: "doorward-test", client_secret: "a+secret%that needs encoding" };
  const issuer_url = await startOidcProvider(t, { ...credentials, redirect_uris: [callbackOf(doorward)] });
  await addProvider(doorward, "writers", { issuer_url, ...credentials });

  const authorization = await (await addApplication(t, doorward, "wiki")).authorization({ scope: "openid email roles" });
  const { page } = await openBrowser(t);
  await page.goto(authorization.url.href);
  await signInPage.continueWith(page, "Corp");
  await oidcProviderPages.signIn(page, "alice");

  const { email, roles, amr } = (await authorization.finish()).claims();
  assert.deepEqual({ email, roles, amr }, { email: "alice@example.com", roles: ["editor", "user"], amr: ["fed"] });
});

test("an application names a second Doorward, and its user comes back from there", async (t) => {
  // Cookies know no ports, so the two keep theirs apart by path.
  const [doorward, upstream] = [await startDoorward(t, { path: "/near" }), await startDoorward(t, { path: "/far" })];
  const { client_id, client_secret } = await upstream.addClient("downstream", "--redirect-uri", callbackOf(doorward));
  await addProvider(doorward, "user", { issuer_url: upstream.issuer, client_id, client_secret, scope: "openid profile groups" });

  const app = await addApplication(t, doorward, "wiki");
  const { page, problems } = await openBrowser(t, { javaScriptEnabled: false });
  const tokens = await app.signIn(page, await upstream.addUser("alice"), { provider: "corp", scope: "openid profile roles" });
  assert.deepEqual([tokens.claims().preferred_username, tokens.claims().roles], ["alice", ["editor", "user"]]);
  assert.deepEqual(problems, []);
});
