// The MCP SDK's client, unmodified, against an MCP server that is protected as docs/mcp.md says.

import assert from "node:assert/strict";
import { test } from "node:test";

import { auth, UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { createRemoteJWKSet, jwtVerify } from "jose";

import { openBrowser } from "../outside/harness/browser.js";
import { defer } from "../outside/harness/cleanup.js";
import { startDoorward } from "../outside/harness/doorward.js";
import { consentPage, signInPage } from "../outside/harness/pages.js";
import { startSite } from "../outside/harness/site.js";
import { unverifiedWarning } from "./harness/pages.js";
import { sendJson, serve, startDocuments } from "./harness/servers.js";

const METADATA = "/.well-known/oauth-protected-resource/mcp";
const SCOPES = ["notes.read", "notes.write"];

/** Starts Doorward, and an MCP server whose one tool returns the claims of the token that it verified. */
async function startNotes(t, options) {
  const origin = await serve(t, async (request, response) => {
    if (request.url === METADATA) {
      return sendJson(response, { resource: uri, authorization_servers: [issuer], scopes_supported: SCOPES });
    }
    const token = request.headers.authorization?.replace(/^Bearer /, "");
    const verified = await jwtVerify(token, keys, { issuer, audience: uri, typ: "at+jwt" }).catch(() => undefined);
    if (!verified) return response.writeHead(401, { "www-authenticate": `Bearer resource_metadata="${origin}${METADATA}"` }).end();
    if (request.method !== "POST") return response.writeHead(405).end();

    const server = new McpServer({ name: "notes", version: "1" });
    server.registerTool("claims", {}, () => ({ content: [{ type: "text", text: JSON.stringify(verified.payload) }] }));
    const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true });
    await server.connect(transport);
    await transport.handleRequest(request, response);
  });
  const uri = `${origin}/mcp`;
  const resources = { notes: { uri, scopes: SCOPES, clients: ["*"] } };
  const doorward = await startDoorward(t, { ...options, settings: { ...options.settings, resources } });
  const { issuer } = doorward;
  const keys = createRemoteJWKSet(new URL(`${issuer}/.well-known/jwks.json`));
  return { doorward, uri };
}

function metadataOf(site) {
  return {
    client_name: "An agent",
    redirect_uris: [site.callback],
    grant_types: ["authorization_code", "refresh_token"],
    response_types: ["code"],
    token_endpoint_auth_method: "none",
  };
}

/** Goes from the server's first refusal to a tool call, refreshes, calls again, and returns the client's id. */
async function useNotes(t, { doorward, uri }, site, clientMetadataUrl) {
  const alice = await doorward.addUser("alice");
  const { page } = await openBrowser(t);
  const saved = {};
  const authProvider = {
    clientMetadataUrl,
    redirectUrl: site.callback,
    clientMetadata: metadataOf(site),
    clientInformation: () => saved.client,
    saveClientInformation: (client) => (saved.client = client),
    tokens: () => saved.tokens,
    saveTokens: (tokens) => (saved.tokens = tokens),
    codeVerifier: () => saved.verifier,
    saveCodeVerifier: (verifier) => (saved.verifier = verifier),
    redirectToAuthorization: (url) => page.goto(url.href),
  };
  const newTransport = () => new StreamableHTTPClientTransport(new URL(uri), { authProvider });
  const newClient = () => new Client({ name: "agent", version: "1" });

  const refused = newTransport();
  await assert.rejects(newClient().connect(refused), UnauthorizedError);
  await signInPage.submit(page, alice);
  assert.match(await unverifiedWarning(page), /127\.0\.0\.1/);
  await consentPage.allow(page);
  await refused.finishAuth(new URL((await site.nextCallback()).url).searchParams.get("code"));

  const client = newClient();
  await client.connect(newTransport());
  defer(t, () => client.close());
  async function call() {
    const claims = JSON.parse((await client.callTool({ name: "claims" })).content[0].text);
    assert.deepEqual([claims.aud].flat(), [uri]);
    assert.deepEqual(claims.scope.split(" ").sort(), SCOPES);
    assert.equal(claims.client_id, saved.client.client_id);
    return claims;
  }
  const first = await call();

  assert.equal(await auth(authProvider, { serverUrl: uri }), "AUTHORIZED");
  const second = await call();
  assert.notEqual(second.jti, first.jti);
  assert.equal(second.sub, first.sub);
  return first.client_id;
}

for (const path of ["", "/id"]) {
  test(`an MCP client discovers an issuer at ${path || "the root"}, registers, and calls a tool`, async (t) => {
    const notes = await startNotes(t, { path, settings: { registration: { dynamic: "open" } } });
    await useNotes(t, notes, await startSite(t));
  });
}

test("an MCP client with a metadata document calls a tool without registering", async (t) => {
  const documents = await startDocuments(t);
  const site = await startSite(t);
  const client_id = `${documents.origin}/client.json`;
  documents.publish("/client.json", { client_id, ...metadataOf(site) });
  const registration = { ...documents.settings.registration, metadata_documents: true };
  const notes = await startNotes(t, { settings: { ...documents.settings, registration } });

  assert.equal(await useNotes(t, notes, site, client_id), client_id);
});
