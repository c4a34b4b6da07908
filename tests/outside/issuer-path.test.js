// An issuer with a path, as when Doorward shares a host name with other applications.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as oidc from "openid-client";

import { addApplication, discover } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";

test("pages, assets and cookies stay under the issuer's path", async (t) => {
  const doorward = await startDoorward(t, { path: "/auth" });
  const alice = await doorward.addUser("alice");
  const app = await addApplication(t, doorward, "wiki");
  const { page, problems } = await openBrowser(t);
  const requested = [];
  page.on("request", (request) => requested.push(request.url()));

  const tokens = await app.signIn(page, alice);

  assert.equal(tokens.claims().iss, doorward.issuer);
  assert.equal((await oidc.fetchUserInfo(app.config, tokens.access_token, tokens.claims().sub)).email, alice.email);
  const expected = [`${doorward.issuer}/`, app.site.home, "data:"];
  const strays = requested.filter((url) => !expected.some((prefix) => url.startsWith(prefix)));
  assert.deepEqual(strays, []);
  const cookies = await page.context().cookies();
  assert.notEqual(cookies.length, 0);
  for (const { name, path } of cookies) assert.match(path, /^\/auth(\/|$)/, `${name} has the path ${path}`);
  assert.deepEqual(problems, []);
});

// OpenID Connect puts the well-known name after the issuer's path, and RFC 8414 before it.
test("both kinds of discovery find an issuer with a path", async (t) => {
  const doorward = await startDoorward(t, { path: "/auth" });

  for (const algorithm of ["oidc", "oauth2"]) {
    const config = await discover(doorward, { client_id: "anyone" }, { algorithm });
    assert.equal(config.serverMetadata().token_endpoint, `${doorward.issuer}/oauth2/token`);
  }
});
