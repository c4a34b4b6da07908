// nginx and Caddy in front of an application, configured with the snippets of docs/forward-auth.md.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { openBrowser } from "../outside/harness/browser.js";
import { startDoorward } from "../outside/harness/doorward.js";
import { signInPage } from "../outside/harness/pages.js";
import { freePort } from "../outside/harness/ports.js";
import { startDaemon, startEcho } from "./harness/servers.js";

const DOC = await readFile(new URL("../../docs/forward-auth.md", import.meta.url), "utf8");
const RULES = { "/": ["*"], "/admin": ["admin"], "/health": ["@anyone"] };

const snippetUnder = (heading) => DOC.match(new RegExp(`^## ${heading}\n[^]*?^\`\`\`.*\n([^]*?)^\`\`\``, "m"))[1];

const PROXIES = {
  nginx: (t, port, snippet) =>
    startDaemon(t, "nginx", {
      port,
      args: (file) => ["-e", "stderr", "-c", file],
      config: (folder) => `
        daemon off;
        master_process off;
        pid ${folder}/pid;
        events {}
        http {
          access_log off;
          ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${folder}/${use};`).join("\n")}
          server {
            listen 127.0.0.1:${port};
            ${snippet}
          }
        }`,
    }),
  Caddy: (t, port, snippet) =>
    startDaemon(t, "caddy", {
      port,
      args: (file) => ["run", "--adapter", "caddyfile", "--config", file],
      config: () => `{
          admin off
          auto_https off
        }
        ${snippet.replace("files.example.com {", `http://127.0.0.1:${port} {\nbind 127.0.0.1`)}`,
    }),
};

for (const [name, startProxy] of Object.entries(PROXIES)) {
  test(`${name} guards an application`, async (t) => {
    const app = await startEcho(t);
    const port = await freePort();
    const origin = `http://127.0.0.1:${port}`;
    const files = { forward_auth_url: origin, grant_types: ["authorization_code"], forward_auth_rules: RULES };
    const doorward = await startDoorward(t, { settings: { clients: { files } } });
    const hosts = { "localhost:8080": new URL(doorward.issuer).host, "localhost:3000": app.host };
    const snippet = snippetUnder(name).replace("files.example.com;", `127.0.0.1:${port};`);
    await startProxy(t, port, snippet.replace(/localhost:\d+/g, (host) => hosts[host]));
    const alice = await doorward.addUser("alice");
    const { page } = await openBrowser(t);

    const asStranger = (path, headers) => fetch(origin + path, { headers, redirect: "manual" });
    const asAlice = (path, headers) => page.request.get(origin + path, { headers, maxRedirects: 0 });
    const reached = (path) => app.requests.some(({ url }) => url === path);
    const spoofed = { "remote-user": "root" };

    await t.test("a stranger is sent to sign in, whoever he claims to be", async () => {
      const response = await asStranger("/private", spoofed);
      assert.ok(response.headers.get("location")?.startsWith(doorward.issuer), `status ${response.status}`);
      assert.ok(!reached("/private"));
    });

    await t.test("an open path needs no sign-in, and names no user", async () => {
      const { headers } = await (await asStranger("/health", spoofed)).json();
      assert.equal(headers["remote-user"] ?? "", "");
    });

    await t.test("a sign-in leads back to the original URL, with the user in a header", async () => {
      const path = "/reports/a%20b?year=2024&sort=name";
      await page.goto(origin + path);
      await signInPage.submit(page, alice);
      await page.waitForURL(origin + path);
      assert.equal(app.requests.find(({ url }) => url === path).headers["remote-user"], alice.username);
    });

    await t.test("a user cannot claim to be another", async () => {
      const { headers } = await (await asAlice("/", spoofed)).json();
      assert.equal(headers["remote-user"], alice.username);
    });

    await t.test("a user cannot claim roles or details", async () => {
      const claimed = Object.fromEntries(["sub", "email", "name", "groups"].map((part) => [`remote-${part}`, "forged"]));
      for (const response of [await asAlice("/", claimed), await asStranger("/health", claimed)]) {
        const { headers } = await response.json();
        for (const header of Object.keys(claimed)) assert.doesNotMatch(headers[header] ?? "", /forged|\{http\./, header);
      }
    });

    await t.test("a role rule denies a user without the role, and admits one with it", async () => {
      assert.equal((await asAlice("/admin/users")).status(), 403);
      assert.ok(!reached("/admin/users"));

      const { headers } = await (await asAlice("/")).json();
      await doorward.admin("POST", "/rbac/users/assign-role", { user_id: headers["remote-sub"], role_id: "admin" });
      const admitted = await (await asAlice("/admin/users")).json();
      assert.ok(admitted.headers["remote-groups"].split(",").includes("admin"));
    });
  });
}
