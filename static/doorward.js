// Conveniences. Every page works without them.

/**
 * Lets a button show and hide the password in the field that it names.
 * @param {HTMLElement} button
 */
function offerReveal(button) {
  const input = document.getElementById(button.dataset.reveal ?? "");
  if (!(input instanceof HTMLInputElement)) return;
  const toggle = () => {
    input.type = input.type === "password" ? "text" : "password";
    [button.textContent, button.dataset.other] = [button.dataset.other ?? "", button.textContent ?? ""];
  };
  button.hidden = false;
  button.addEventListener("click", toggle);
  // Browsers remember what was sent from a text field.
  input.form?.addEventListener("submit", () => input.type === "text" && toggle());
}

/**
 * Ignores a second click while the first is on its way, since a one-time link or code would be spent by then.
 * @param {HTMLFormElement} form
 */
function submitOnce(form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 2000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

/**
 * Lets a button copy the value that it carries. There is no clipboard over plain http.
 * @param {HTMLElement} button
 */
function offerCopy(button) {
  const label = button.textContent;
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    button.textContent = await navigator.clipboard.writeText(button.dataset.copy ?? "").then(() => "Copied", () => "Not copied");
    setTimeout(() => (button.textContent = label), 2000);
  });
}

/**
 * Turns the note below a new password into the server's verdict on what has been typed so far.
 * @param {HTMLInputElement} input
 */
function offerRating(input) {
  const note = document.getElementById(`${input.id}-note`);
  if (!note || !input.form) return;
  const csrf = String(new FormData(input.form).get("csrf"));
  const rate = async () => {
    const password = input.value;
    const answer = await fetch(input.dataset.rate ?? "", { method: "POST", body: new URLSearchParams({ csrf, password }) }).catch(() => null);
    if (!answer?.ok) return;
    const { score, message } = await answer.json();
    if (password !== input.value) return;
    note.className = "note strength";
    note.dataset.score = score;
    note.textContent = message;
  };
  let timer = 0;
  note.ariaLive = "polite";
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(rate, 350);
  });
}

for (const input of document.querySelectorAll("input")) {
  if (input.dataset.rate) offerRating(input);
}
for (const button of document.querySelectorAll("button")) {
  if (button.dataset.reveal) offerReveal(button);
  if (button.dataset.copy) offerCopy(button);
}
for (const time of document.querySelectorAll("time")) {
  time.title = time.textContent ?? "";
  time.textContent = new Date(time.dateTime).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" });
}
for (const form of document.forms) {
  submitOnce(form);
  if ("submitAtOnce" in form.dataset) form.requestSubmit();
}
