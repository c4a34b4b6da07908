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

for (const button of document.querySelectorAll("button")) {
  if (button.dataset.reveal) offerReveal(button);
}
for (const time of document.querySelectorAll("time")) {
  time.title = time.textContent ?? "";
  time.textContent = new Date(time.dateTime).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" });
}
for (const form of document.forms) {
  submitOnce(form);
  if ("submitAtOnce" in form.dataset) form.requestSubmit();
}
