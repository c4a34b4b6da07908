// `doorward user import` of a CSV file into an empty database.

import { writeFile } from "node:fs/promises";
import { join } from "node:path";

import { resident } from "../program.js";
import { figure, progress, table } from "../report.js";
import { scoped, temporaryFolder } from "../scope.js";
import { install } from "../servers/installation.js";

const BCRYPT_HASH = "$2b$10$GU4YQBxqxwPl7hGp.MCWoeTbAVirmS1nz9rrGKBDESi20rVyJJpXu";
const SAMPLING_MS = 10;

/** @param {import("../options.js").Options} options */
export async function importUsers(options) {
  /** @type {string[][]} */
  const rows = [];
  for (const size of options.sizes) {
    await scoped(async (scope) => {
      const file = join(await temporaryFolder(scope), "users.csv");
      await writeFile(file, csv(size));
      for (const stores of options.stores) {
        progress(`importing ${size} users, ${stores}`);
        const { seconds, memory } = await scoped(async (scope) => timed(await install(scope, options, { stores }), file, size));
        rows.push([figure(size), stores, figure(seconds, 1), figure(size / seconds), figure(memory)]);
      }
    });
  }
  table("Import", ["users", "stores", "seconds", "a second", "peak MB"], rows);
}

/** @param {import("../servers/installation.js").Installation} installation @param {string} file @param {number} size */
async function timed({ command, database }, file, size) {
  let memory = 0;
  /** @param {import("../program.js").Child} child */
  const started = (child) => {
    const timer = setInterval(() => (memory = resident(child, "VmHWM") || memory), SAMPLING_MS);
    child.on("exit", () => clearInterval(timer));
  };
  const began = performance.now();
  await command(["user", "import", file], { started });
  const seconds = (performance.now() - began) / 1000;
  const count = Number(await database.query("SELECT count(*) FROM users WHERE password_hash IS NOT NULL;"));
  if (count !== size) throw new Error(`the import made ${count} of ${size} users with a password`);
  return { seconds, memory };
}

/** Ids and names come in no order, as in a real export. @param {number} size */
function* csv(size) {
  let text = "id,username,email,email_verified,first_name,last_name,roles,password_hash\n";
  for (let n = 0; n < size; n++) {
    const id = crypto.randomUUID();
    const name = `u${id.slice(-6)}.${n}`;
    text += `${id},${name},${name}@example.com,true,First${id.slice(0, 4)},Last${id.slice(4, 8)},user,${BCRYPT_HASH}\n`;
    if (n % 1000 === 0) {
      yield text;
      text = "";
    }
  }
  yield text;
}
