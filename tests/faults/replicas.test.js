// Two servers on one PostgreSQL and one Redis act as one.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";

import { PASSWORD, prepareDoorward } from "../outside/harness/doorward.js";
import { startSmtp } from "../outside/harness/smtp.js";
import { waitFor } from "../outside/harness/wait.js";
import { CLIENTS, Client, expectInvalidGrant, expectStatus, verified } from "./harness/client.js";
import { startServers } from "./harness/servers.js";

const ISSUER = "http://localhost";
const INTERVAL_MS = 1000;
const JOB_LEASE_MS = 5 * 60_000;
const STALLED = "stalled@example.com";

/** Starts two replicas at the same moment, on empty stores. `emails` has the mail settings of each. */
async function startReplicas(t, { keys, emails = [{}, {}] } = {}) {
  const { postgres, stores } = await startServers(t);
  const settings = {
    server: { issuer: ISSUER },
    keys: { master_key: randomBytes(32).toString("base64"), ...keys },
    clients: CLIENTS,
  };
  const prepare = (email) => prepareDoorward(t, { stores, settings: { ...settings, auth: { admin_password: PASSWORD, email } } });
  const replicas = [await prepare(emails[0]), await prepare(emails[1])];
  await Promise.all(replicas.map((replica) => replica.start()));
  return { postgres, replicas };
}

test("two replicas that start together on an empty database", async (t) => {
  // Each has a mail server of its own, which tells who ran a job. The first try to reach STALLED gets no answer.
  const tries = [];
  const stall = (n) => (address) => (address === STALLED && tries.push(n) === 1 ? new Promise(() => {}) : undefined);
  const smtps = [await startSmtp(t, { refuse: stall(0) }), await startSmtp(t, { refuse: stall(1) })];
  const delivered = () => smtps.flatMap((smtp) => smtp.unread()).map((mail) => mail.to[0].address);
  const { postgres, replicas } = await startReplicas(t, { emails: smtps.map(({ settings }) => ({ ...settings, timeout: "2m" })) });
  const [first, second] = replicas.map((replica) => new Client(replica));
  const requestMail = async (client, email) => expectStatus(await client.api("/auth/magic-link/request", { email }));
  const jobsLeft = (count) => waitFor(`a queue of ${count}`, async () => (await postgres.sql("SELECT id FROM jobs")).length === count);

  await t.test("agree on one schema, one key set and one first admin", async () => {
    const [[applied, distinct]] = await postgres.sql("SELECT count(*), count(DISTINCT version) FROM seaql_migrations");
    assert.ok(Number(applied) > 0);
    assert.equal(applied, distinct);

    const jwks = await first.jwks();
    assert.deepEqual(await second.jwks(), jwks);
    assert.deepEqual(jwks.keys.map((key) => key.alg).sort(), ["ES256", "ES256", "RS256", "RS256"]);

    for (const replica of replicas) {
      const { users } = await replica.admin("GET", "/admin/users");
      assert.deepEqual(users.map((user) => user.username), ["admin"]);
      assert.ok(users[0].roles.includes("super-admin"));
      assert.match((await new Client(replica).logIn("admin")).text, /password_change_required/);
    }
  });

  await t.test("complete a login whose every request goes to the other one", async () => {
    const { user } = expectStatus(await first.signUp("ada"), 201);
    for (const order of [replicas, replicas.toReversed()]) {
      const client = new Client(...order);
      const tokens = await client.signIn("ada");
      const { iss, sub } = verified(tokens.id_token, await client.jwks());
      assert.deepEqual({ iss, sub }, { iss: ISSUER, sub: user.sub });
      assert.equal(expectStatus(await client.userinfo(tokens.access_token)).sub, user.sub);
      expectStatus(await client.refresh(tokens.refresh_token));
    }
  });

  await t.test("honour each other's revocations at the next request", async () => {
    expectStatus(await first.signUp("grace"), 201);
    const tokens = await first.signIn("grace");
    expectStatus(await second.userinfo(tokens.access_token));
    expectStatus(await first.revoke(tokens.refresh_token));
    expectStatus(await second.userinfo(tokens.access_token), 401);
    expectInvalidGrant(await second.refresh(tokens.refresh_token));
  });

  await t.test("deliver each mail once", async () => {
    const addresses = Array.from({ length: 30 }, (_, n) => `reader${n}@example.com`);
    const client = new Client(...replicas);
    await Promise.all(addresses.map((email) => requestMail(client, email)));
    await jobsLeft(0);
    assert.deepEqual(delivered().sort(), addresses.sort());
  });

  await t.test("leave a job to the one that holds it, and take it over once that one is dead and its lease has ended", async () => {
    await requestMail(first, STALLED);
    await waitFor("the mail to stall", () => tries.length > 0);
    const [holder, other] = [tries[0], 1 - tries[0]];

    // Jobs are taken oldest first, so a later one that is done shows that the stalled one was passed over.
    async function expectPassedOver(email) {
      await requestMail(new Client(replicas[other]), email);
      await jobsLeft(1);
      assert.ok(delivered().includes(email));
      assert.deepEqual(await postgres.sql("SELECT attempts FROM jobs"), [["1"]]);
      assert.deepEqual(tries, [holder]);
    }
    await expectPassedOver("before-the-kill@example.com");
    assert.equal(await replicas[holder].kill(), null, "the kill ended the replica");
    await expectPassedOver("after-the-kill@example.com");

    await postgres.sql(`UPDATE jobs SET run_at = run_at - ${JOB_LEASE_MS}`);
    await jobsLeft(0);
    assert.deepEqual(tries, [holder, other]);
    assert.equal(delivered().filter((address) => address === STALLED).length, 1);
  });
});

test("key rotation with two replicas", async (t) => {
  const { postgres, replicas } = await startReplicas(t, { keys: { rotation_interval: `${INTERVAL_MS / 1000}s` } });

  /** When each key of one algorithm began to sign, in order. */
  async function activations(algorithm) {
    const signed = `algorithm = '${algorithm}' AND activated_at IS NOT NULL`;
    return (await postgres.sql(`SELECT activated_at FROM signing_keys WHERE ${signed} ORDER BY 1`)).map(Number);
  }
  const rotationAfter = (time) => waitFor("a rotation", async () => (await activations("RS256")).find((at) => at > time));

  await t.test("happens at most once in an interval", async () => {
    await waitFor("two rotations", async () => (await activations("RS256")).length > 2);
    for (const algorithm of ["RS256", "ES256"]) {
      const times = await activations(algorithm);
      const gaps = times.slice(1).map((time, n) => time - times[n]);
      assert.ok(gaps.length > 0 && gaps.every((gap) => gap >= INTERVAL_MS), `${algorithm} rotated after ${gaps} ms`);
    }
    const live = await postgres.sql("SELECT algorithm, count(*) FROM signing_keys WHERE retired_at IS NULL GROUP BY 1 ORDER BY 1");
    assert.deepEqual(live.flat(), ["ES256", "2", "RS256", "2"]);
  });

  await t.test("waits out the lease of a replica that was killed, and then goes on", async () => {
    // Standing in for a replica that died during a run, with a shorter lease than the real 30 seconds.
    const until = await waitFor("the lease to be free", async () => {
      const until = Date.now() + 4 * INTERVAL_MS;
      // The lock that replicas take before they read a lease: "door" as a number, and Lock::Leases.
      const lock = `SELECT pg_advisory_xact_lock(${Buffer.from("door").readInt32BE()}, 5)`;
      const take = `UPDATE meta SET value = '${until}' WHERE key = 'lease:rotate-keys' AND value = '0' RETURNING value`;
      return (await postgres.sql(`${lock}; ${take}`)).length > 0 && until;
    });
    const planted = Date.now();
    await replicas[0].kill();

    const resumed = await rotationAfter(planted);
    assert.ok(resumed >= until, `rotated ${until - resumed} ms before the lease ended`);
    await rotationAfter(resumed);
    const survivor = new Client(replicas[1]);
    verified(expectStatus(await survivor.signUp("ada"), 201).access_token, await survivor.jwks());
  });
});
