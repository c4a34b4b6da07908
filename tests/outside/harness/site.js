// A stand-in for an application's web site. It is on 127.0.0.1 and Doorward on localhost, which
// browsers take for different sites.

import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import { defer } from "./cleanup.js";
import { waitFor } from "./wait.js";

const PAGE = '<!doctype html><title>Site</title><link rel="icon" href="data:,"><p>An application</p>';

/** With `redirectTo`, the callback sends the browser on there instead of showing a page. */
export async function startSite(t, { redirectTo } = {}) {
  const callbacks = [];
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, `http://${request.headers.host}`);
    if (url.pathname === "/callback") {
      const { method, headers } = request;
      const body = method === "POST" ? await text(request) : undefined;
      callbacks.push(new Request(url, { method, headers, body }));
      if (redirectTo) return response.writeHead(303, { location: redirectTo }).end();
    }
    response.writeHead(200, { "content-type": "text/html" }).end(PAGE);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  defer(t, () => server.close().closeAllConnections());

  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    home: `${origin}/`,
    callback: `${origin}/callback`,
    /** The next request to the callback, in the form that `openid-client` reads. */
    nextCallback: () => waitFor("the browser to reach the callback", () => callbacks.shift()),
  };
}
