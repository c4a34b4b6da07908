// Gives a test stores of its own on the servers that the environment names, if it names any.

import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { promisify } from "node:util";

import { defer } from "./cleanup.js";

const { DOORWARD_TEST_POSTGRES: POSTGRES = "", DOORWARD_TEST_REDIS: REDIS } = process.env;

/**
 * Returns the `database` and `redis` settings; without them Doorward uses its embedded stores.
 * @param {import("./cleanup.js").Scope} t
 */
export async function freshStores(t) {
  const name = `doorward_${randomBytes(8).toString("hex")}`;
  return {
    database: POSTGRES ? { url: await createDatabase(t, name) } : {},
    redis: REDIS ? { url: REDIS, prefix: `${name}:` } : {},
  };
}

/** @param {import("./cleanup.js").Scope} t @param {string} name */
async function createDatabase(t, name) {
  await sql(`CREATE DATABASE ${name}`);
  defer(t, () => sql(`DROP DATABASE ${name} WITH (FORCE)`));
  const url = new URL(POSTGRES);
  url.pathname = name;
  return url.href;
}

/** @param {string} statement */
function sql(statement) {
  return promisify(execFile)("psql", ["--no-psqlrc", "--dbname", POSTGRES, "--command", statement]);
}
