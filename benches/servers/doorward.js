// Doorward, with users in its database.

import { collect, stream } from "../load.js";
import { MODEL_USER, PASSWORD, people, seedGrants, seedUsers } from "../population.js";
import { progress } from "../report.js";
import * as steps from "../steps.js";
import { install } from "./installation.js";
import { Server } from "./server.js";

/** @typedef {import("../options.js").Options} Options */

/**
 * @param {import("../scope.js").Scope} scope
 * @param {Options} options
 * @param {import("./installation.js").Setup & { users?: number, withGrants?: boolean }} setup
 */
export async function startDoorward(scope, options, { users = 10_000, withGrants = false, ...setup }) {
  progress(`Doorward, ${setup.stores}: starting with ${users} users`);
  const installation = await install(scope, options, setup);
  await installation.command(["user", "add", "--username", MODEL_USER, "--password-stdin"], { input: `${PASSWORD}\n` });
  await seedUsers(installation.database, users);
  if (withGrants) await seedGrants(installation.database, users);

  const doorward = new Doorward(installation, users, options);
  await doorward.daemon.answering(doorward.origin + steps.JWKS);
  await doorward.verifyClientTokens();
  return doorward;
}

export class Doorward extends Server {
  #installation;
  #active;

  /** @param {import("./installation.js").Installation} installation @param {number} users @param {Options} options */
  constructor(installation, users, options) {
    super(`Doorward, ${installation.stores}`, installation.origin, installation.serve(), options);
    const { active, withRealHash } = people(users);
    this.#installation = installation;
    this.#active = active;
    this.passwordUsers = withRealHash;
    this.stores = installation.stores;
    this.database = installation.database;
  }

  async signIn() {
    const browsers = await collect(this, stream([steps.signInPage, steps.signInForm], this.#active), this.#active.length);
    return browsers.map((values) => ({ sub: values.sub, cookie: steps.SIGNED_IN.replace(/<(\w+)>/g, (_, name) => values[name]) }));
  }

  passwordHash() {
    return this.database.query(`SELECT password_hash FROM users WHERE username_key = '${MODEL_USER}';`);
  }

  /** Returns the milliseconds from the start of the new process to its first answer. */
  async restart() {
    await this.daemon.stop();
    const began = performance.now();
    this.daemon = this.#installation.serve();
    await this.daemon.answering(this.origin + steps.JWKS);
    return performance.now() - began;
  }
}
