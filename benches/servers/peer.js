// The peer: npm's oidc-provider, on Node.js 22 in production mode.

import { join } from "node:path";

import { freePort } from "../../tests/outside/harness/ports.js";
import { REDIRECT_URI } from "../clients.js";
import { ACTIVE_USERS } from "../population.js";
import { Daemon } from "../program.js";
import { temporaryFolder } from "../scope.js";
import { JWKS, authorizationPath } from "../steps.js";
import { Server } from "./server.js";

const FOLDER = join(import.meta.dirname, "../peer");
const MOST_REDIRECTS = 5;

/** @param {import("../scope.js").Scope} scope @param {import("../options.js").Options} options */
export async function startPeer(scope, options) {
  const port = await freePort();
  const log = join(await temporaryFolder(scope), "log");
  const [node, script] = [join(FOLDER, "node_modules/.bin/node"), join(FOLDER, "server.js")];
  const daemon = new Daemon(scope, node, [script, String(port)], { env: { NODE_ENV: "production" }, log });
  const peer = new Peer("peer", `http://127.0.0.1:${port}`, daemon, options);
  await daemon.answering(peer.origin + JWKS);
  await peer.verifyClientTokens();
  return peer;
}

class Peer extends Server {
  async signIn() {
    const browsers = [];
    for (let n = 1; n <= ACTIVE_USERS; n++) browsers.push({ sub: `sub${n}`, cookie: await this.#session(`sub${n}`) });
    return browsers;
  }

  /** @param {string} sub */
  async #session(sub) {
    /** @type {Map<string, string>} */
    const jar = new Map();
    let url = new URL(`${authorizationPath("app")}&login_hint=${sub}`, this.origin);
    for (let hops = 0; hops < MOST_REDIRECTS && url.origin === this.origin; hops++) {
      const headers = { cookie: [...jar.values()].join("; ") };
      const response = await fetch(url, { headers, redirect: "manual", signal: AbortSignal.timeout(30_000) });
      const [location, body] = [response.headers.get("location"), await response.text()];
      if (!location) throw new Error(`the peer answers ${url} with ${response.status}: ${body}`);
      for (const line of response.headers.getSetCookie()) jar.set(line.split("=")[0], line.split(";")[0]);
      url = new URL(location, url);
    }
    const session = jar.get("_session");
    if (!session || !url.href.startsWith(`${REDIRECT_URI}?code=`)) throw new Error(`a sign-in at the peer ended at ${url}`);
    return session;
  }
}
