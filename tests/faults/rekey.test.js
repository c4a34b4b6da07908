// Wherever `keys rekey` is killed, the database and a key file still fit together.

import assert from "node:assert/strict";
import { existsSync, watch } from "node:fs";
import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { startDoorward } from "../outside/harness/doorward.js";
import { CLIENTS, Client, expectStatus, verified } from "./harness/client.js";
import { STORE_PAIRS } from "./harness/servers.js";

// A spent refresh token keeps its successor, sealed, during the grace. Those give a rekey its work.
const SETTINGS = { clients: CLIENTS, auth: { jwt: { refresh_grace: "10m" } } };
const SEALED_TOKENS = 20;
/** Counted from when the new key's file appears, which is before anything is sealed with it. */
const DELAYS_MS = [0, 30, 250];

for (const [name, startStores] of STORE_PAIRS) {
  test(`an interrupted rekey leaves a working server on ${name}`, async (t) => {
    const doorward = await startDoorward(t, { stores: await startStores(t), settings: SETTINGS });
    const folder = join(doorward.folder, "keys");
    const [keyFile, newKeyFile] = [join(folder, "master.key"), join(folder, "master.key.new")];
    const client = new Client(doorward);
    expectStatus(await client.signUp("ada"), 201);
    const [first, jwks] = [await client.signIn("ada"), await client.jwks()];
    let tokens = first;
    const refresh = async () => (tokens = expectStatus(await client.refresh(tokens.refresh_token)));
    for (let n = 0; n < SEALED_TOKENS; n++) await refresh();
    await doorward.kill();

    async function checkServer() {
      await doorward.start();
      assert.deepEqual(await client.jwks(), jwks);
      verified((await refresh()).access_token, jwks);
      // The way from the first token to the newest opens every sealed successor.
      assert.equal(expectStatus(await client.refresh(first.refresh_token)).refresh_token, tokens.refresh_token);
      await doorward.kill();
    }

    const outcomes = [];
    for (const delay of DELAYS_MS) {
      const oldKey = await readFile(keyFile, "utf8");
      const watcher = watch(folder);
      const appeared = new Promise((done) => watcher.on("change", (_, file) => file === "master.key.new" && done()));
      const rekey = doorward.launch("keys", "rekey");
      await Promise.race([appeared, rekey.ended()]).finally(() => watcher.close());
      if (delay > 0) await sleep(delay);
      const status = await rekey.kill();
      assert.ok(status === null || status === 0, rekey.output);
      await checkServer();
      const replaced = (await readFile(keyFile, "utf8")) !== oldKey;
      outcomes.push(`${delay} ms: ${status === 0 ? "finished" : "killed"}, ${replaced ? "new" : "old"} key`);

      // Running it again finishes the job, and clears the way for the next round.
      if (existsSync(newKeyFile)) await doorward.command(["keys", "rekey"]);
      assert.ok(!existsSync(newKeyFile));
    }
    t.diagnostic(outcomes.join("; "));

    // The moment between the commit and the renaming of the file is too short to hit, so its state is made here.
    const oldKey = await readFile(keyFile, "utf8");
    await doorward.command(["keys", "rekey"]);
    await rename(keyFile, newKeyFile);
    await writeFile(keyFile, oldKey);
    await checkServer();
    assert.notEqual(await readFile(keyFile, "utf8"), oldKey);
  });
}
