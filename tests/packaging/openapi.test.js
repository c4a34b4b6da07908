// schemathesis makes requests from the OpenAPI document, valid and not. None may get a 5xx, or an answer outside
// the document. FUZZ_SEED and FUZZ_EXAMPLES make for another or a longer search.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { startDoorward } from "../outside/harness/doorward.js";
import { emptyFolder, signIn, tool } from "./tools.js";

const { FUZZ_SEED = "1", FUZZ_EXAMPLES = "8" } = process.env;
const ADMIN_KEY = "the-admin-key-of-a-fuzzer-is-this-long";
const ADMINISTRATION = "^/(admin|rbac)/";
const CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";

async function startWithSuperAdmin(t) {
  const auth = { admin_key: ADMIN_KEY, rate_limit: { enabled: false }, jwt: { ttl: "1h" } };
  const doorward = await startDoorward(t, { settings: { auth, log: { level: "warn" } } });
  const admin = { username: "ada", password: "quartz-meadow-lantern-17" };
  const args = ["admin", "create-superuser", "--username", admin.username, "--password-stdin"];
  await doorward.command(args, `${admin.password}\n`);
  return { doorward, issuer: doorward.issuer, token: await signIn(doorward.issuer, admin) };
}

async function create(issuer, path, record) {
  const request = { method: "POST", headers: { "x-admin-key": ADMIN_KEY }, body: JSON.stringify(record) };
  const response = await fetch(`${issuer}/api/v1${path}`, request);
  assert.equal(response.status, 201, await response.text());
}

async function fuzz(t, issuer, options) {
  const all = {
    checks: CHECKS,
    phases: "fuzzing",
    seed: FUZZ_SEED,
    "max-examples": FUZZ_EXAMPLES,
    "max-redirects": 0,
    "generation-database": "none",
    "generation-with-security-parameters": false,
    "suppress-health-check": "all",
    ...options,
  };
  const flags = Object.entries(all).map(([name, value]) => `--${name}=${value}`);
  const env = { SCHEMATHESIS_HOOKS: join(import.meta.dirname, "openapi_hooks.py"), PYTHONDONTWRITEBYTECODE: "1" };
  const args = ["run", `${issuer}/api/openapi.json`, "--no-color", ...flags];
  const { stdout } = await tool("schemathesis", args, { cwd: await emptyFolder(t), env });
  t.diagnostic(stdout.match(/Selected: .*|\d+ generated.*/g)?.join("; "));
}

test("the admin routes answer within the document", async (t) => {
  const { doorward, issuer } = await startWithSuperAdmin(t);
  await doorward.addUser("bob");
  await doorward.addClient("wiki", "--redirect-uri", "https://wiki.example.com/callback");
  await create(issuer, "/admin/resources", { id: "orders", uri: "https://orders.example.com" });
  await create(issuer, "/rbac/permissions", { code: "orders.read", name: "Read orders" });
  await create(issuer, "/rbac/roles", { code: "editor", name: "Editor" });

  await fuzz(t, issuer, {
    // Unlike a token, the key outlasts whatever is done to users, sessions and signing keys.
    header: `X-Admin-Key: ${ADMIN_KEY}`,
    "include-path-regex": ADMINISTRATION,
    // The server would fetch a provider's generated URLs.
    "exclude-path-regex": "^/admin/providers",
  });
});

test("the other routes answer within the document", async (t) => {
  const { issuer, token } = await startWithSuperAdmin(t);
  await fuzz(t, issuer, {
    header: `Authorization: Bearer ${token}`,
    // The last two would sign the fuzzer out.
    "exclude-path-regex": `${ADMINISTRATION}|^/auth/logout$|^/users/me/sessions/`,
  });

  const me = await fetch(`${issuer}/api/v1/users/me`, { headers: { authorization: `Bearer ${token}` } });
  assert.equal(me.status, 200, "the fuzzer signed itself out, and tested little from then on");
});
