// Runs the WebAuthn ceremony of each form that asks for one, and posts the form with the answer.

/** @param {string} text in base64url */
const bytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));

/** @param {ArrayBuffer | null} buffer */
const text = (buffer) => buffer && btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

/** A browser runs one ceremony at a time, so a button ends the one that waits in the autofill. */
let running = new AbortController();

/**
 * @param {HTMLFormElement} form
 * @param {AbortSignal} signal
 * @returns {Promise<{ ceremony: string, publicKey: any }>}
 */
async function fetchOptions(form, signal) {
  const url = new URL(form.action);
  url.pathname += "/options";
  const body = new URLSearchParams({ csrf: String(new FormData(form).get("csrf")), security_key: String(form.dataset.webauthn === "security_key") });
  const { ceremony, publicKey } = await (await fetch(url, { method: "POST", body, signal })).json();
  publicKey.challenge = bytes(publicKey.challenge);
  for (const named of [publicKey.user ?? [], publicKey.allowCredentials ?? [], publicKey.excludeCredentials ?? []].flat()) named.id = bytes(named.id);
  return { ceremony, publicKey };
}

/**
 * Password managers' stand-ins for the browser's own objects often lack `toJSON`.
 * @param {PublicKeyCredential} credential
 */
function serialise({ id, rawId, type, response }) {
  const parts = /** @type {Record<string, ArrayBuffer | null>} */ (/** @type {unknown} */ (response));
  const names = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"].filter((name) => parts[name]);
  return JSON.stringify({ id, rawId: text(rawId), type, extensions: {}, response: Object.fromEntries(names.map((name) => [name, text(parts[name] ?? null)])) });
}

/**
 * @param {HTMLFormElement} form
 * @param {CredentialMediationRequirement} mediation
 */
async function run(form, mediation) {
  running.abort();
  running = new AbortController();
  const { signal } = running;
  const { ceremony, publicKey } = await fetchOptions(form, signal);
  const asked = publicKey.user ? navigator.credentials.create({ publicKey, signal }) : navigator.credentials.get({ publicKey, signal, mediation });
  const credential = serialise(/** @type {PublicKeyCredential} */ (await asked));
  for (const [name, value] of Object.entries({ ceremony, credential })) form.querySelector(`[name=${name}]`)?.setAttribute("value", value);
  form.submit();
}

/** @param {HTMLFormElement} form */
async function offer(form) {
  form.hidden = false;
  form.querySelector("button")?.addEventListener("click", () => run(form, "optional").catch(() => form.querySelector(".error")?.removeAttribute("hidden")));
  if (form.dataset.webauthn !== "autofill" || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
  for (const input of document.querySelectorAll("[autocomplete=username], [autocomplete=email]")) {
    input.setAttribute("autocomplete", `${input.getAttribute("autocomplete")} webauthn`);
  }
  // Nobody asked for this one, so its failure is not worth a message.
  await run(form, "conditional").catch(() => {});
}

if (window.PublicKeyCredential) {
  for (const form of document.forms) if (form.dataset.webauthn) offer(form);
  // Tells the server that offering a passkey after this sign-in would make sense.
  if (await PublicKeyCredential.isUserVerifyingPlatformAuthenticatorAvailable()) document.cookie = "doorward_passkeys=1; path=/; samesite=lax";
}

export {};
