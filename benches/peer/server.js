// oidc-provider, set up to do the work that Doorward does, at the same paths. Takes its port as an argument.

import { createServer } from "node:http";

import Provider from "oidc-provider";

import { API_SCOPE, REDIRECT_URI, SECRET, USER_SCOPE, clients } from "../clients.js";
import { generateKeys } from "../servers/keys.js";
import { MapAdapter } from "./adapter.js";

const RESOURCE = "https://orders.example";
const [MINUTE, DAY] = [60, 86_400];
const port = Number(process.argv[2]);

const provider = new Provider(`http://127.0.0.1:${port}`, {
  adapter: MapAdapter,
  clients: Object.entries(clients("ES256")).map(([id, { algorithm, grants }]) => ({
    client_id: id,
    client_secret: SECRET,
    grant_types: grants,
    response_types: grants.includes("authorization_code") ? ["code"] : [],
    redirect_uris: [REDIRECT_URI],
    id_token_signed_response_alg: algorithm,
  })),
  jwks: { keys: Object.values(generateKeys()).map(({ privateKey }) => privateKey.export({ format: "jwk" })) },
  routes: {
    authorization: "/oauth2/authorize",
    token: "/oauth2/token",
    userinfo: "/oauth2/userinfo",
    introspection: "/oauth2/introspect",
    jwks: "/.well-known/jwks.json",
  },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: { enabled: true, allowedPolicy },
    resourceIndicators: { enabled: true, defaultResource, getResourceServerInfo, useGrantedResource: () => true },
  },
  ttl: {
    AccessToken: 15 * MINUTE,
    ClientCredentials: 15 * MINUTE,
    IdToken: 15 * MINUTE,
    Interaction: 15 * MINUTE,
    RefreshToken: 7 * DAY,
    Session: 7 * DAY,
    Grant: 90 * DAY,
  },
  claims: { openid: ["sub"], profile: ["preferred_username"], email: ["email", "email_verified"] },
  conformIdTokenClaims: false,
  findAccount,
  loadExistingGrant,
  issueRefreshToken,
  rotateRefreshToken: true,
});

/** @param {unknown} _ @param {any} client @param {any} token */
function allowedPolicy(_, client, token) {
  return token.clientId === client.clientId;
}

/** Only a token for a resource is a JWT, and it takes no JWT at introspection or userinfo. @param {unknown} _ @param {any} client */
function defaultResource(_, client) {
  return client.clientId === "live" ? undefined : RESOURCE;
}

/** @param {unknown} _ @param {string} _resource @param {any} client */
function getResourceServerInfo(_, _resource, client) {
  const jwt = { sign: { alg: client.idTokenSignedResponseAlg } };
  return { scope: API_SCOPE, audience: client.clientId, accessTokenFormat: "jwt", jwt };
}

/** @param {unknown} _ @param {any} client */
function issueRefreshToken(_, client) {
  return client.grantTypeAllowed("refresh_token");
}

/** @param {unknown} _ @param {string} sub */
function findAccount(_, sub) {
  return { accountId: sub, claims: () => ({ sub, preferred_username: sub, email: `${sub}@example.com`, email_verified: true }) };
}

/** Skips consent, as Doorward does for the clients that an admin made. @param {any} context */
async function loadExistingGrant({ oidc: { session, client } }) {
  const known = session.grantIdFor(client.clientId);
  if (known) return provider.Grant.find(known);
  const grant = new provider.Grant({ accountId: session.accountId, clientId: client.clientId });
  grant.addOIDCScope(USER_SCOPE);
  grant.addResourceScope(RESOURCE, API_SCOPE);
  await grant.save();
  return grant;
}

/** The peer has no passwords, so a browser is signed in as whoever `login_hint` names. @type {import("node:http").RequestListener} */
async function signIn(request, response) {
  const { params } = await provider.interactionDetails(request, response);
  await provider.interactionFinished(request, response, { login: { accountId: params.login_hint } });
}

provider.on("server_error", (/** @type {unknown} */ _, /** @type {Error} */ error) => console.error(error));
const protocol = provider.callback();
createServer((request, response) => (request.url?.startsWith("/interaction/") ? signIn : protocol)(request, response)).listen(port, "127.0.0.1");
