// An application built on `openid-client`, which checks every answer, ID token signatures included.

import * as oidc from "openid-client";

import { signInPage } from "./pages.js";
import { startSite } from "./site.js";

/** Runs discovery, and returns the `openid-client` configuration for these credentials. */
export function discover(doorward, { client_id, client_secret }, options = {}) {
  const authentication = client_secret ? oidc.ClientSecretBasic(client_secret) : oidc.None();
  return oidc.discovery(new URL(doorward.issuer), client_id, undefined, authentication, {
    execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks],
    ...options,
  });
}

/** Starts a site and registers it with `client add`, passing on any `flags`. */
export async function addApplication(t, doorward, id, ...flags) {
  const site = await startSite(t);
  const uris = ["--redirect-uri", site.callback, "--post-logout-redirect-uri", site.home];
  return new Application(site, await discover(doorward, await doorward.addClient(id, ...uris, ...flags)));
}

/** Registers a client that acts for itself, and returns its configuration. */
export async function addService(doorward, id, scope = "reports.read") {
  return discover(doorward, await doorward.addClient(id, "--grant-type", "client_credentials", "--scope", scope));
}

export class Application {
  constructor(site, config) {
    this.site = site;
    this.config = config;
  }

  /** Prepares an authorization request. `finish` waits for its answer and redeems the code. */
  async authorization(parameters = {}) {
    const checks = {
      pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
      expectedState: oidc.randomState(),
      expectedNonce: oidc.randomNonce(),
    };
    const url = oidc.buildAuthorizationUrl(this.config, {
      redirect_uri: this.site.callback,
      scope: "openid profile email",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
      ...parameters,
    });
    const redeem = (callback) => oidc.authorizationCodeGrant(this.config, callback, checks);
    return { url, checks, redeem, finish: async () => redeem(await this.site.nextCallback()) };
  }

  /** Signs `user` in with a password, and returns the tokens. */
  signIn(page, user, parameters) {
    return this.logIn(page, () => signInPage.submit(page, user), parameters);
  }

  /** Begins a login, lets `act` do what the pages ask for, and returns the tokens. */
  async logIn(page, act, parameters) {
    const authorization = await this.authorization(parameters);
    await page.goto(authorization.url.href);
    await act();
    await page.waitForURL(`${this.site.callback}*`);
    return authorization.finish();
  }

  /** Asks for tokens with `prompt=none`, which works only while the browser has a session. */
  async signInSilently(page) {
    const authorization = await this.authorization({ prompt: "none" });
    await page.goto(authorization.url.href);
    return authorization.finish();
  }
}
