// A real SMTP server on loopback, with a certificate of its own.

import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";

import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";

import { defer } from "./cleanup.js";
import { waitFor } from "./wait.js";

/** Makes a self-signed certificate for `localhost`, and returns the paths of its two files. */
export async function makeCertificate(t) {
  const folder = await mkdtemp(join(tmpdir(), "doorward-certificate-"));
  defer(t, () => rm(folder, { recursive: true }));
  const [key, cert] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=localhost";
  const extensions = "-addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
  await promisify(execFile)("openssl", [...`${request} ${extensions}`.split(" "), "-keyout", key, "-out", cert]);
  return { key, cert };
}

/**
 * `tls` is `none`, `starttls` or `implicit`. `refuse` may return an SMTP code for a recipient, or a promise, which holds the mail up.
 * The returned `settings` are Doorward's `[auth.email]` for this server.
 */
export async function startSmtp(t, { tls = "none", password, refuse = () => undefined } = {}) {
  const { key, cert } = await makeCertificate(t);
  const mails = [];
  const server = new SMTPServer({
    key: await readFile(key),
    cert: await readFile(cert),
    secure: tls === "implicit",
    disabledCommands: tls === "none" ? ["STARTTLS"] : [],
    allowInsecureAuth: tls === "none",
    authOptional: !password,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: (auth, _, done) => (auth.password === password ? done(null, { user: auth.username }) : done(new Error("No"))),
    async onRcptTo({ address }, _, done) {
      const responseCode = await refuse(address);
      done(responseCode && Object.assign(new Error("Refused"), { responseCode }));
    },
    async onData(stream, session, done) {
      const mail = await PostalMime.parse(await buffer(stream));
      mails.push({ ...mail, link: mail.text.match(/^http\S+/m)?.[0], secure: session.secure, user: session.user });
      done();
    },
  });
  // Some tests break off the handshake on purpose.
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  defer(t, () => new Promise((closed) => server.close(closed)));

  const login = password ? { smtp_username: "doorward", smtp_password: password } : {};
  return {
    settings: { smtp_host: "localhost", smtp_port: server.server.address().port, smtp_tls: tls, smtp_ca: cert, ...login },
    nextMail: () => waitFor("a mail", () => mails.shift()),
    unread: () => [...mails],
  };
}
