// A role's way from a file into a real client's token, and out again.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import * as oidc from "openid-client";

import { addApplication } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { startDoorward } from "./harness/doorward.js";

const ROLES = `
permissions:
  - { code: content.read, name: Read content }
  - { code: content.write, name: Write content }
roles:
  - { code: editor, name: Editor, max_users: 10, permissions: ["content.*"] }
`;

test("a role from a file reaches the token, its removal holds at once, and the audit log tells that story", async (t) => {
  const doorward = await startDoorward(t);
  await writeFile(join(doorward.folder, "roles.yaml"), ROLES);
  await doorward.command(["init", "--rbac", "roles.yaml"]);
  const alice = await doorward.addUser("alice");
  const assignment = { user_id: "alice", role_id: "editor" };
  await doorward.admin("POST", "/rbac/users/assign-role", assignment);

  const app = await addApplication(t, doorward, "wiki");
  const tokens = await app.signIn((await openBrowser(t)).page, alice, { scope: "openid roles permissions" });
  const { sub, roles, permissions } = tokens.claims();
  assert.deepEqual({ roles, permissions }, { roles: ["editor", "user"], permissions: ["content.read", "content.write"] });

  await doorward.admin("POST", "/rbac/users/remove-role", assignment);
  assert.deepEqual((await oidc.fetchUserInfo(app.config, tokens.access_token, sub)).permissions, []);
  assert.deepEqual((await oidc.refreshTokenGrant(app.config, tokens.refresh_token)).claims().roles, ["user"]);

  const { audit_logs } = await doorward.admin("GET", "/rbac/audit-logs");
  const story = audit_logs.filter((row) => row.metadata?.role === "editor").map((row) => `${row.actor_type} ${row.action_type}`);
  assert.deepEqual(story.reverse(), ["command role.create", "admin_key role.assign", "admin_key role.remove"]);
});
