// `kill -9` under load: nothing acknowledged is lost, and nothing spent or revoked comes back.

import assert from "node:assert/strict";
import { test } from "node:test";

import { startDoorward } from "../outside/harness/doorward.js";
import { CLIENTS, Client, expectInvalidGrant, expectStatus } from "./harness/client.js";
import { STORE_PAIRS } from "./harness/servers.js";

/** In each round, the server is killed on the heels of this answer: the nth of its kind. */
const ROUNDS = [["sign-up", 1], ["revocation", 4], ["logout", 1], ["refresh", 30]];
const MOST_TURNS = 500;

// The grace outlasts the test, so a refresh whose answer was lost can always be repeated. A spent token then shows
// itself by leading to its family's newest token, where one that had come back would start a second family.
const SETTINGS = { clients: CLIENTS, auth: { jwt: { refresh_grace: "10m" }, rate_limit: { enabled: false } } };

/** Works until the kill, and writes down what the server acknowledged. An `ending` that it did not is `"unsure"`. */
class Load {
  accounts = [];
  grants = [];
  answers = 0;
  #doorward;
  #fatal;
  #remaining;
  #killed;

  constructor(doorward, [kind, count]) {
    this.#doorward = doorward;
    [this.#fatal, this.#remaining] = [kind, count];
  }

  async run(name, browsers) {
    const signUps = ["a", "b"].map((worker) => (turn) => this.#signUp(`${name}${worker}${turn}`, turn));
    const logins = browsers.map((browser) => (turn) => this.#useGrant(browser, turn));
    await Promise.all([...signUps, ...logins].map((work) => this.#repeat(work)));
    assert.equal(await this.#killed, null, "the kill ended the server");
  }

  async #repeat(work) {
    try {
      for (let turn = 0; turn < MOST_TURNS && !this.#killed; turn++) await work(turn);
    } catch (error) {
      // This is how `fetch` reports a broken connection.
      if (!(this.#killed && error instanceof TypeError && error.cause)) throw error;
    }
  }

  #acknowledged(kind, answer, status) {
    const body = expectStatus(answer, status);
    this.answers++;
    if (kind === this.#fatal && --this.#remaining === 0) this.#killed = this.#doorward.kill();
    return body;
  }

  async #signUp(username, turn) {
    const client = new Client(this.#doorward);
    const account = { username, ...this.#acknowledged("sign-up", await client.signUp(username), 201) };
    this.accounts.push(account);
    if (turn % 2 === 1) return;
    account.ending = "unsure";
    this.#acknowledged("logout", await client.api("/auth/logout", {}, account.access_token));
    account.ending = "done";
  }

  async #useGrant(browser, turn) {
    const code = await browser.code("ada");
    const grant = { code, tokens: [this.#acknowledged("redemption", await browser.redeem(code))] };
    this.grants.push(grant);
    const newest = () => grant.tokens.at(-1).refresh_token;
    for (let n = 0; n < 2; n++) grant.tokens.push(this.#acknowledged("refresh", await browser.refresh(newest())));
    if (turn % 2 === 1) return;
    grant.ending = "unsure";
    this.#acknowledged("revocation", await browser.revoke(newest()));
    grant.ending = "done";
  }
}

async function checkAccount(client, { username, user, access_token, refresh_token, ending }) {
  assert.equal(expectStatus(await client.logIn(username)).user.id, user.id);
  const me = await client.me(access_token);
  const loggedOut = ending === "unsure" ? me.status !== 200 : ending === "done";
  expectStatus(me, loggedOut ? 401 : 200);
  expectStatus(await client.api("/auth/refresh", { refresh_token }), loggedOut ? 401 : 200);
}

async function checkGrant(client, { code, tokens, ending }) {
  const userinfo = await client.userinfo(tokens.at(-1).access_token);
  const revoked = ending === "unsure" ? userinfo.status !== 200 : ending === "done";
  expectStatus(userinfo, revoked ? 401 : 200);

  const [latest, ...spent] = tokens.map((set) => set.refresh_token).reverse();
  if (revoked) {
    for (const token of [latest, ...spent]) expectInvalidGrant(await client.refresh(token));
  } else {
    const newest = expectStatus(await client.refresh(latest)).refresh_token;
    for (const token of spent) assert.equal(expectStatus(await client.refresh(token)).refresh_token, newest);
  }
  // Last, because a replayed code revokes its grant.
  expectInvalidGrant(await client.redeem(code));
}

for (const [name, startStores] of STORE_PAIRS) {
  test(`what was acknowledged survives kill -9 on ${name}`, async (t) => {
    const doorward = await startDoorward(t, { stores: await startStores(t), settings: SETTINGS });
    const client = new Client(doorward);
    const browsers = Array.from({ length: 3 }, () => new Client(doorward));
    expectStatus(await client.signUp("ada"), 201);
    for (const browser of browsers) await browser.signIn("ada");
    const jwks = await client.jwks();

    let answers = 0;
    for (const [round, moment] of ROUNDS.entries()) {
      const load = new Load(doorward, moment);
      await load.run(`user${round}`, browsers);
      await doorward.start();

      await Promise.all(load.accounts.map((account) => checkAccount(client, account)));
      await Promise.all(load.grants.map((grant) => checkGrant(client, grant)));
      for (const browser of browsers) assert.ok((await browser.authorize()).code, "the browser is still signed in");
      assert.deepEqual(await client.jwks(), jwks);
      answers += load.answers;
    }
    t.diagnostic(`${answers} acknowledged changes checked over ${ROUNDS.length} kills`);
  });
}
