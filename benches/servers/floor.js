// The floor, which answers with the bytes of a real Doorward's answers and signs them anew.

import { join } from "node:path";

import { freePort } from "../../tests/outside/harness/ports.js";
import { basic } from "../clients.js";
import { Daemon, binary } from "../program.js";
import { temporaryFolder } from "../scope.js";
import { DISCOVERY, JWKS, TOKEN } from "../steps.js";
import { generateKeys } from "./keys.js";
import { Server } from "./server.js";

/** @param {import("../scope.js").Scope} scope @param {Server} doorward */
export async function startFloor(scope, doorward) {
  const keys = generateKeys();
  const tokenPath = (/** @type {string} */ algorithm) => `${TOKEN}/${algorithm}`;
  const endpoint = async (/** @type {"ES256" | "RS256"} */ algorithm) => {
    const answer = await doorward.tokenAnswer(algorithm);
    const [header, claims, signature] = JSON.parse(answer).access_token.split(".");
    const key = keys[algorithm].privateKey.export({ type: "pkcs8", format: "der" }).toString("base64url");
    return { algorithm, key, authorization: basic(algorithm), message: `${header}.${claims}`, around: answer.split(signature) };
  };
  const plan = {
    documents: { [JWKS]: await doorward.fetch(JWKS), [DISCOVERY]: await doorward.fetch(DISCOVERY) },
    tokens: { [tokenPath("ES256")]: await endpoint("ES256"), [tokenPath("RS256")]: await endpoint("RS256") },
    address: `127.0.0.1:${await freePort()}`,
  };
  const log = join(await temporaryFolder(scope), "log");
  const daemon = new Daemon(scope, binary("DOORWARD_BENCH_BIN"), ["floor"], { input: JSON.stringify(plan), log });

  const floor = new Server("floor", `http://${plan.address}`, daemon, doorward.options);
  floor.tokenPath = tokenPath;
  // The key set that it serves is Doorward's.
  floor.keys = async () => (header) => keys[header.alg === "ES256" ? "ES256" : "RS256"].publicKey;
  await daemon.answering(floor.origin + JWKS);
  await floor.verifyClientTokens();
  return floor;
}
