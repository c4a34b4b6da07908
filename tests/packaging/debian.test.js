// The Debian package, built from the debug binary and unpacked. Nothing is installed on this machine.

import assert from "node:assert/strict";
import { readFile, stat, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { test } from "node:test";

import { addApplication } from "../outside/harness/application.js";
import { openBrowser } from "../outside/harness/browser.js";
import { PASSWORD } from "../outside/harness/doorward.js";
import { freePort } from "../outside/harness/ports.js";
import { run, start } from "../outside/harness/program.js";
import { ROOT, emptyFolder, tool } from "./tools.js";

test("the Debian package", async (t) => {
  const root = await emptyFolder(t);
  const DOORWARD_BIN = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/doorward");
  const env = { DOORWARD_BIN, DPKG_DEB_COMPRESSOR_TYPE: "none", DEB_MAINTAINER: "Test <test@example.com>" };
  const deb = (await tool("scripts/package", [await emptyFolder(t)], { env })).stdout.trim();
  await tool("dpkg-deb", ["-x", deb, root]);
  const binary = join(root, "usr/bin/doorward");

  await t.test("declares its settings file and its libraries, and has completions", async () => {
    assert.equal((await tool("dpkg-deb", ["--info", deb, "conffiles"])).stdout, "/etc/doorward/config.toml\n");
    assert.match((await tool("dpkg-deb", ["--field", deb, "Depends"])).stdout, /^libc6 /);
    const completions = await readFile(join(root, "usr/share/bash-completion/completions/doorward"), "utf8");
    assert.match(completions, /create-superuser/);
  });

  await t.test("has a unit that systemd accepts and rates as hardened", async (t) => {
    const packed = await readFile(join(root, "lib/systemd/system/doorward.service"), "utf8");
    const unit = join(await emptyFolder(t), "doorward.service");
    await writeFile(unit, packed.replace("=/usr/bin/doorward", `=${binary}`));
    // An unknown setting is only a warning.
    assert.doesNotMatch((await tool("systemd-analyze", ["verify", unit])).stderr, /doorward\.service/);
    await tool("systemd-analyze", ["security", "--offline=true", "--threshold=15", unit]);
  });

  await t.test("signs a user in from an empty folder, with the packed settings", async (t) => {
    const cwd = await emptyFolder(t);
    const packed = await readFile(join(root, "etc/doorward/config.toml"), "utf8");
    const config = join(await emptyFolder(t), "config.toml");
    await writeFile(config, packed.replaceAll("/var/lib/doorward", cwd));
    const command = (args, input) => run(binary, [...args, "--config", config], { cwd, input });

    const server = start(t, binary, ["serve", "--config", config, "--port", `${await freePort()}`], { cwd });
    const issuer = await server.printed(/running at (\S+)\s/);
    await command(["user", "add", "--username", "alice", "--password-stdin"], `${PASSWORD}\n`);
    const addClient = async (...args) => JSON.parse(await command(["client", "add", ...args, "--json"]));
    const app = await addApplication(t, { issuer, addClient }, "wiki");
    const { page } = await openBrowser(t);

    const tokens = await app.signIn(page, { username: "alice", password: PASSWORD });

    assert.equal(tokens.claims().preferred_username, "alice");
    assert.equal((await stat(join(cwd, "keys/master.key"))).mode & 0o777, 0o600);
  });
});
