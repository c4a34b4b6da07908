// TLS to the stores, and the server's own.

import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { copyFile, readFile } from "node:fs/promises";
import { get } from "node:https";
import { test } from "node:test";

import { prepareDoorward, startDoorward } from "../outside/harness/doorward.js";
import { freePort } from "../outside/harness/ports.js";
import { makeCertificate } from "../outside/harness/smtp.js";
import { CLIENTS, Client, expectStatus } from "./harness/client.js";
import { startServers } from "./harness/servers.js";

test("stores that accept only TLS", async (t) => {
  const [certificate, stranger] = [await makeCertificate(t), await makeCertificate(t)];
  const { postgres, redis } = await startServers(t, { certificate });
  const database = (ca) => ({ url: `${postgres.url}?sslmode=verify-full${ca ? `&sslrootcert=${ca}` : ""}` });
  const trusted = { database: database(certificate.cert), redis: { url: redis.url, ca: certificate.cert } };
  const settings = { clients: CLIENTS, keys: { master_key: Buffer.alloc(32, 7).toString("base64") } };
  const byAddress = ({ url, ...rest }) => ({ url: url.replace("localhost", "127.0.0.1"), ...rest });

  await t.test("serve a login when their certificate is trusted", async (t) => {
    const client = new Client(await startDoorward(t, { stores: trusted, settings }));
    expectStatus(await client.signUp("ada"), 201);
    expectStatus(await client.refresh((await client.signIn("ada")).refresh_token));
  });

  for (const [name, change] of [
    ["PostgreSQL's certificate is unknown to the system", { database: database() }],
    ["PostgreSQL's certificate is from another CA", { database: database(stranger.cert) }],
    ["PostgreSQL's certificate is for another host", { database: byAddress(trusted.database) }],
    ["Redis's certificate is unknown to the system", { redis: { url: redis.url } }],
    ["Redis's certificate is from another CA", { redis: { url: redis.url, ca: stranger.cert } }],
    ["Redis's certificate is for another host", { redis: byAddress(trusted.redis) }],
  ]) {
    await t.test(`are refused at start when ${name}`, async (t) => {
      const server = (await prepareDoorward(t, { stores: { ...trusted, ...change }, settings })).launch("serve");
      assert.equal(await server.ended(), 1);
      assert.match(server.stderr, new RegExp(`${Object.keys(change)[0]}\\.url.*certificate`));
      assert.ok(!server.output.includes(new URL(postgres.url).password), "the password is not printed");
    });
  }
});

test("the server takes up a renewed certificate, but not half of one", async (t) => {
  const [files, renewed, port] = [await makeCertificate(t), await makeCertificate(t), await freePort()];
  const ca = [await readFile(files.cert), await readFile(renewed.cert)];
  const [before, after] = ca.map((pem) => new X509Certificate(pem).fingerprint256);
  const settings = { server: { listen: `127.0.0.1:${port}`, issuer: `https://localhost:${port}`, tls: files } };
  const server = (await prepareDoorward(t, { stores: {}, settings })).launch("serve");

  /** Makes a request on a new connection, and returns the fingerprint of the certificate that served it. */
  async function presented() {
    // The two certificates have one subject, so a client can trust only one of them at a time.
    const attempts = ca.map(async (ca) => {
      const [response] = await once(get(`https://localhost:${port}/ready`, { ca, agent: false, family: 4 }), "response");
      const { fingerprint256 } = response.socket.getPeerCertificate();
      assert.equal(response.resume().statusCode, 200);
      return fingerprint256;
    });
    return Promise.any(attempts);
  }

  assert.equal(await server.waitFor("https", () => presented().catch(() => undefined)), before);

  await copyFile(renewed.cert, files.cert);
  await server.waitFor("a warning about the odd pair", async () => {
    assert.equal(await presented(), before);
    return server.output.includes("keeping the certificate from before");
  });

  await copyFile(renewed.key, files.key);
  await server.waitFor("the renewed certificate", async () => (await presented()) === after);
});
