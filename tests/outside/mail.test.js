// Mail through a real SMTP server, and the ways in that depend on it, in Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";

import { addApplication } from "./harness/application.js";
import { openBrowser } from "./harness/browser.js";
import { PASSWORD, prepareDoorward, startDoorward } from "./harness/doorward.js";
import { mailPages } from "./harness/pages.js";
import { startSmtp } from "./harness/smtp.js";

const withMail = (t, email) => startDoorward(t, { settings: { auth: { email } } });

/** The command needs no running server. */
async function mailTest(t, email) {
  const doorward = await prepareDoorward(t, { settings: { auth: { email } } });
  return doorward.command(["mail", "test", "alice@example.com"]);
}

for (const [name, javaScriptEnabled, journey] of [
  ["a magic link", true, mailPages.magicLink],
  ["a magic link", false, mailPages.magicLink],
  ["a typed code", true, mailPages.typedCode],
  ["a sign-up with verification", true, mailPages.signUp],
  ["a forgotten password", false, mailPages.forgottenPassword],
]) {
  test(`${name} ends signed in at the application, with JavaScript ${javaScriptEnabled ? "on" : "off"}`, async (t) => {
    const smtp = await startSmtp(t);
    const doorward = await withMail(t, smtp.settings);
    if (journey === mailPages.forgottenPassword) await doorward.addUser("alice");
    const authorization = await (await addApplication(t, doorward, "wiki")).authorization();
    const { page, problems } = await openBrowser(t, { javaScriptEnabled });

    await page.goto(authorization.url.href);
    await journey(page, smtp, { email: "alice@example.com", password: `new ${PASSWORD}` });

    const { email, email_verified } = (await authorization.finish()).claims();
    assert.deepEqual([email, email_verified], ["alice@example.com", true]);
    assert.deepEqual(problems, []);
  });
}

for (const tls of ["none", "starttls", "implicit"]) {
  for (const password of [undefined, "s3cret"]) {
    test(`mail is delivered with TLS ${tls} and ${password ? "a" : "no"} password`, async (t) => {
      const smtp = await startSmtp(t, { tls, password });
      await mailTest(t, smtp.settings);
      const mail = await smtp.nextMail();
      assert.deepEqual([mail.secure, Boolean(mail.user)], [tls !== "none", Boolean(password)]);
      assert.match(mail.html, /set up correctly/);
    });
  }
}

test("mail test explains each faulty set-up, and never falls back to plain text", async (t) => {
  const other = await startSmtp(t);
  for (const [server, fault, advice] of [
    [{ tls: "none" }, { smtp_tls: "starttls" }, /smtp_tls = "none"/],
    [{ tls: "starttls" }, { smtp_tls: "implicit" }, /smtp_tls = "starttls"/],
    [{ tls: "starttls" }, { smtp_ca: other.settings.smtp_ca }, /smtp_ca/],
    [{ tls: "starttls", password: "s3cret" }, { smtp_password: "wrong" }, /smtp_password/],
    [{ refuse: () => 550 }, {}, /Check the recipient/],
  ]) {
    await assert.rejects(mailTest(t, { ...(await startSmtp(t, server)).settings, ...fault }), advice);
  }
});

test("a mail that is greylisted arrives at a later attempt", async (t) => {
  let attempts = 0;
  const smtp = await startSmtp(t, { refuse: () => (++attempts === 1 ? 451 : undefined) });
  const doorward = await withMail(t, smtp.settings);
  const body = JSON.stringify({ email: "alice@example.com" });
  await fetch(`${doorward.issuer}/api/v1/auth/magic-link/request`, { method: "POST", body });
  assert.match((await smtp.nextMail()).link, /magic-link\?token=/);
  assert.equal(attempts, 2);
});
