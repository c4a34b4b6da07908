// The README's story, told by the real programs: Doorward, the example application and greet.

import assert from "node:assert/strict";
import { test } from "node:test";

import * as oidc from "openid-client";

import { addApplication, addService } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { PASSWORD, startDoorward } from "./harness/doorward.js";
import { startGreet, startWebapp } from "./harness/examples.js";
import { setupPage, signInPage, webappPage } from "./harness/pages.js";
import { waitFor } from "./harness/wait.js";

/** Rotates twice, so that the key that signs is one that no verifier can have cached. */
async function rotateToAnUnseenKey(doorward) {
  const probe = await addService(doorward, "probe");
  const { keys: seen } = await (await fetch(probe.serverMetadata().jwks_uri)).json();

  await doorward.command(["keys", "rotate", "--now"]);
  await doorward.command(["keys", "rotate", "--now"]);

  await waitFor("the server to sign with the newest key", async () => {
    const { access_token } = await oidc.clientCredentialsGrant(probe);
    const { kid } = JSON.parse(Buffer.from(access_token.split(".")[0], "base64url"));
    return seen.every((key) => key.kid !== kid);
  });
}

async function callGreet(greet, token) {
  const response = await fetch(`${greet}/api/v1/greet`, { headers: { authorization: `Bearer ${token}` } });
  return [response.status, (await response.json()).message];
}

test("a newcomer sets Doorward up, is greeted by name across a key rotation, and signs out", async (t) => {
  const doorward = await startDoorward(t);
  const ada = { username: "ada", password: PASSWORD };
  const { page, problems } = await openBrowser(t);

  await page.goto(await doorward.setupLink());
  await setupPage.submit(page, ada);
  await page.waitForURL(`${doorward.issuer}/admin`);

  const home = await startWebapp(t, doorward, await startGreet(t, doorward, "webapp"));
  await page.goto(home);
  await webappPage.signIn(page);
  await webappPage.signedIn(page);
  assert.equal(await webappPage.heading(page), "Hello ada!");

  await rotateToAnUnseenKey(doorward);
  await webappPage.refresh(page);
  assert.equal(await webappPage.heading(page), "Hello ada!");

  await webappPage.signOut(page);
  assert.equal(page.url(), home);

  // Doorward's own session has ended too, so this time it asks for the password.
  await webappPage.signIn(page);
  await signInPage.submit(page, ada);
  await webappPage.signedIn(page);
  assert.equal(await webappPage.heading(page), "Hello ada!");
  assert.deepEqual(problems, []);
});

test("the example application refuses a callback that belongs to another sign-in", async (t) => {
  const doorward = await startDoorward(t);
  const home = await startWebapp(t, doorward, await startGreet(t, doorward, "webapp"));
  const { page } = await openBrowser(t);
  await page.goto(home);
  await webappPage.signIn(page);
  await signInPage.shown(page);

  const response = await page.goto(`${home}callback?code=any&state=another`);

  assert.equal(response.status(), 400);
  assert.match(await webappPage.text(page), /began in another browser/);
});

test("greet takes its own audience's access token, but not an ID token or another audience's", async (t) => {
  const doorward = await startDoorward(t);
  const wiki = await addApplication(t, doorward, "wiki");
  const chat = await addApplication(t, doorward, "chat");
  const greet = await startGreet(t, doorward, "wiki");
  const { page } = await openBrowser(t);
  const own = await wiki.signIn(page, await doorward.addUser("alice"));
  const other = await chat.signInSilently(page);

  assert.deepEqual(await callGreet(greet, own.access_token), [200, "Hello alice!"]);
  assert.deepEqual(await callGreet(greet, own.id_token), [401, "the token is not an access token"]);
  assert.deepEqual(await callGreet(greet, other.access_token), [401, "the token is for another audience"]);
});
