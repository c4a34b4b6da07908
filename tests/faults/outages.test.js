// While a store is away the answer is 503, never a hang or a wrong answer, and afterwards all is well with no restart.

import assert from "node:assert/strict";
import { test } from "node:test";

import { startDoorward } from "../outside/harness/doorward.js";
import { waitFor } from "../outside/harness/wait.js";
import { CLIENTS, Client, expectInvalidGrant, expectStatus } from "./harness/client.js";
import { startServers } from "./harness/servers.js";

// With no grace, a refresh that was answered with 503 and yet spent its token is found out.
const SETTINGS = { clients: CLIENTS, auth: { jwt: { refresh_grace: "0s" } } };

const stop = (server) => server.stop();
const start = (server) => server.start();
const freeze = (server) => server.freeze();
const thaw = (server) => server.thaw();
const startEmpty = (server) => server.erase().then(() => server.start());

const OUTAGES = [
  ["Redis is stopped and started", "redis", stop, start],
  ["Redis is frozen and thawed", "redis", freeze, thaw],
  ["Redis is stopped and comes back empty", "redis", stop, startEmpty],
  ["PostgreSQL is stopped and started", "postgres", stop, start],
  ["PostgreSQL is frozen and thawed", "postgres", freeze, thaw],
];

/** A new user's tokens in each state, a code yet to be redeemed, and a second browser at the sign-in form. */
async function prepare(doorward, username) {
  const [client, visitor] = [new Client(doorward), new Client(doorward)];
  expectStatus(await client.signUp(username), 201);
  const [live, revoked] = [await client.signIn(username), await client.signIn(username)];
  expectStatus(await client.revoke(revoked.refresh_token));
  const spentCode = await client.code(username);
  const spent = expectStatus(await client.redeem(spentCode));
  expectStatus(await client.refresh(spent.refresh_token));
  const [code, form, jwks] = [await client.code(username), await visitor.authorize(), await client.jwks()];
  return { username, client, visitor, form, live, revoked, spent, spentCode, code, jwks };
}

async function checkDuring(store, { username, client, visitor, form, live, revoked, jwks }) {
  const unavailable = async (request) => expectStatus(await request, 503);
  // Tokens live in PostgreSQL, so without Redis the right answer will do as well.
  const rightOrUnavailable = async (request, check) => {
    const answer = await request;
    return store === "redis" && answer.status !== 503 ? check(answer) : expectStatus(answer, 503);
  };
  const down = store === "redis" ? { database: "ok", sessions: "unavailable" } : { database: "unavailable", sessions: "ok" };

  await Promise.all([
    unavailable(client.request("/ready")).then((body) => assert.deepEqual(body, { status: "unavailable", ...down })),
    client.request("/health").then(expectStatus),
    client.request("/.well-known/openid-configuration").then(expectStatus),
    client.jwks().then((published) => assert.deepEqual(published, jwks)),
    unavailable(client.logIn(username)),
    unavailable(client.logIn(username, "not-the-password")),
    unavailable(client.signUp(`${username}-twin`)),
    unavailable(visitor.submitSignIn(form, username)),
    rightOrUnavailable(client.authorize(), (answer) => assert.ok(answer.code)),
    rightOrUnavailable(client.userinfo(live.access_token), expectStatus),
    rightOrUnavailable(client.introspect(live.access_token), (answer) => assert.ok(expectStatus(answer).active)),
    rightOrUnavailable(client.refresh(live.refresh_token), (answer) => Object.assign(live, expectStatus(answer))),
    rightOrUnavailable(client.userinfo(revoked.access_token), (answer) => expectStatus(answer, 401)),
    rightOrUnavailable(client.refresh(revoked.refresh_token), expectInvalidGrant),
  ]);
  // By now every cache of the keys has run out.
  assert.deepEqual(await client.jwks(), jwks);
}

async function checkAfter(doorward, { username, client, live, revoked, spent, spentCode, code, jwks }) {
  await waitFor("/ready", async () => (await client.request("/ready")).status === 200);
  expectStatus(await client.userinfo(live.access_token));
  expectStatus(await client.refresh(live.refresh_token));
  expectStatus(await client.redeem(code));
  expectStatus(await client.userinfo(revoked.access_token), 401);
  expectInvalidGrant(await client.refresh(revoked.refresh_token));
  expectInvalidGrant(await client.refresh(spent.refresh_token));
  expectInvalidGrant(await client.redeem(spentCode));
  assert.deepEqual(await client.jwks(), jwks);
  await new Client(doorward).signIn(username);
}

test("one server outlasts every outage of its stores", async (t) => {
  const servers = await startServers(t);
  const doorward = await startDoorward(t, { stores: servers.stores, settings: SETTINGS });

  for (const [n, [name, store, interrupt, restore]] of OUTAGES.entries()) {
    await t.test(name, async (t) => {
      const state = await prepare(doorward, `user${n}`);
      await interrupt(servers[store]);
      const began = Date.now();
      try {
        await checkDuring(store, state);
        t.diagnostic(`every request was answered within ${Date.now() - began} ms`);
      } finally {
        await restore(servers[store]);
      }
      await checkAfter(doorward, state);
      const signedIn = Boolean((await state.client.authorize()).code);
      assert.equal(signedIn, restore !== startEmpty, "only the loss of Redis's data signs a browser out");
    });
  }
});

test("a server that can make no new connection is not ready, although its lookups still work", async (t) => {
  const { postgres, stores } = await startServers(t);
  const client = new Client(await startDoorward(t, { stores, settings: SETTINGS }));
  expectStatus(await client.request("/ready"));
  // Lookups keep their own connections, on which a read of `meta` was the last statement.
  await postgres.sql(`ALTER ROLE postgres PASSWORD 'another';
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid() AND query NOT LIKE '%FROM meta %'`);
  await waitFor("/ready to fail", async () => (await client.request("/ready")).status === 503);
});
