// Signing keys for the peer and the floor, of the sizes that Doorward makes.

import { generateKeyPairSync } from "node:crypto";

export function generateKeys() {
  return {
    ES256: generateKeyPairSync("ec", { namedCurve: "P-256" }),
    RS256: generateKeyPairSync("rsa", { modulusLength: 2048 }),
  };
}
