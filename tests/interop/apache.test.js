// Apache with mod_auth_openidc, as a confidential client in front of an application.

import assert from "node:assert/strict";
import { test } from "node:test";

import { openBrowser } from "../outside/harness/browser.js";
import { startDoorward } from "../outside/harness/doorward.js";
import { signInPage } from "../outside/harness/pages.js";
import { freePort } from "../outside/harness/ports.js";
import { startDaemon, startEcho } from "./harness/servers.js";

const MODULES = ["mpm_event", "authn_core", "authz_core", "authz_user", "proxy", "proxy_http", "auth_openidc"];

test("Apache signs a user in, passes her claims on, and signs her out", async (t) => {
  const doorward = await startDoorward(t);
  const alice = await doorward.addUser("alice");
  const app = await startEcho(t);
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const [callback, goodbye] = [`${origin}/private/callback`, `${origin}/goodbye`];
  const client = await doorward.addClient("apache", "--redirect-uri", callback, "--post-logout-redirect-uri", goodbye);
  await startDaemon(t, "apache2", {
    port,
    args: (file) => ["-DFOREGROUND", "-f", file],
    config: (folder) => `
      ${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join("\n")}
      ServerRoot ${folder}
      DefaultRuntimeDir ${folder}
      PidFile pid
      ErrorLog "|/bin/cat"
      ServerName 127.0.0.1
      Listen 127.0.0.1:${port}
      User nobody
      Group nogroup
      OIDCProviderMetadataURL ${doorward.issuer}/.well-known/openid-configuration
      OIDCClientID ${client.client_id}
      OIDCClientSecret ${client.client_secret}
      OIDCRedirectURI ${callback}
      OIDCCryptoPassphrase only-for-this-test
      OIDCScope "openid profile email"
      OIDCPKCEMethod S256
      # Otherwise its cookies are SameSite=None, which browsers refuse over http.
      OIDCCookieSameSite On
      ProxyPass / http://${app.host}/
      <Location /private>
        AuthType openid-connect
        Require valid-user
      </Location>
    `,
  });
  const { page } = await openBrowser(t);
  const path = "/private/report?year=2024";

  await page.goto(origin + path);
  await signInPage.submit(page, alice);
  await page.waitForURL(origin + path);
  const { headers } = app.requests.find(({ url }) => url === path);
  assert.deepEqual([headers.oidc_claim_preferred_username, headers.oidc_claim_email], [alice.username, alice.email]);

  await page.goto(`${callback}?logout=${encodeURIComponent(goodbye)}`);
  await page.waitForURL(goodbye);
  await page.goto(origin + path);
  await signInPage.shown(page);
});
