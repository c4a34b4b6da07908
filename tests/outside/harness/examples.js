// Starts the two example programs the way the README does, but on free ports.

import { freePort } from "./ports.js";
import { start } from "./program.js";

const LISTENING = /listening on (\S+)\n/;

/** Returns the service's URL. */
export function startGreet(t, doorward, audience) {
  const args = ["--issuer", doorward.issuer, "--audience", audience, "--listen", "127.0.0.1:0"];
  return start(t, "greet", args).printed(LISTENING);
}

/** Registers the application as `webapp`, starts it, and returns its home page's URL. */
export async function startWebapp(t, doorward, greet) {
  const port = await freePort();
  const url = `http://localhost:${port}`;
  const uris = ["--redirect-uri", `${url}/callback`, "--post-logout-redirect-uri", `${url}/`];
  const { client_secret } = await doorward.addClient("webapp", ...uris);
  const args = ["--issuer", doorward.issuer, "--client-secret", client_secret, "--greet", greet];
  await start(t, "webapp", [...args, "--listen", `127.0.0.1:${port}`, "--url", url]).printed(LISTENING);
  return `${url}/`;
}
