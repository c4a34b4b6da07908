// A new admin's first hour, and a user's own pages, without leaving the browser.

import assert from "node:assert/strict";
import { test } from "node:test";

import { openBrowser } from "./harness/browser.js";
import { PASSWORD, startDoorward } from "./harness/doorward.js";
import { consolePages, setupPage, signInPage } from "./harness/pages.js";

const { follow, press, fill, shows } = consolePages;

for (const javaScriptEnabled of [true, false]) {
  const script = `with JavaScript ${javaScriptEnabled ? "on" : "off"}`;

  test(`from the set-up link to an application, an invited user and a diagnosed redirect URI, ${script}`, async (t) => {
    const doorward = await startDoorward(t);
    const { page, problems } = await openBrowser(t, { javaScriptEnabled });
    await page.goto(await doorward.setupLink());
    await setupPage.submit(page, { username: "root", password: PASSWORD });

    await follow(page, "Connect an application");
    await follow(page, "Web application");
    await fill(page, { Name: "Wiki", "Client ID": "wiki", "Redirect URIs": "https://wiki.example/cb" });
    await press(page, "Create application");
    await shows(page, "Copy the client secret now");
    await press(page, "Try it");
    await shows(page, '"aud": "wiki"');

    await follow(page, "Users");
    await follow(page, "Add user");
    await fill(page, { Email: "bo@example.com" });
    await press(page, "Add user");
    await shows(page, "The invitation is on its way");
    await follow(page, "Suspend");
    await press(page, "Suspend");
    await shows(page, "The account is suspended");

    const mistaken = new URLSearchParams({ client_id: "wiki", response_type: "code", redirect_uri: "https://wiki.example/cb/" });
    assert.equal((await page.request.get(`${doorward.issuer}/oauth2/authorize?${mistaken}`)).status(), 400);
    await follow(page, "Applications");
    await follow(page, "Wiki");
    await shows(page, "It asked for https://wiki.example/cb/; registered is https://wiki.example/cb.");
    assert.deepEqual(problems, []);
  });

  test(`a user edits, downloads and deletes their account, ${script}`, async (t) => {
    const doorward = await startDoorward(t);
    const { page, problems } = await openBrowser(t, { javaScriptEnabled });
    await page.goto(`${doorward.issuer}/account`);
    await signInPage.submit(page, await doorward.addUser("bodil"));
    await fill(page, { "First name": "Bo" });
    await page.getByLabel("Theme").selectOption("Dark");
    await press(page, "Save");
    await page.locator("html[data-theme=dark]").waitFor();

    await follow(page, "Activity and data");
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download my data")]);
    assert.equal(download.suggestedFilename(), "my-data.json");
    await follow(page, "Delete my account");
    await press(page, "Delete my account");
    await shows(page, "Your account has been deleted");
    assert.deepEqual(problems, []);
  });
}

test("the keyboard alone adds a role, and script copies a value and rates a password", async (t) => {
  const doorward = await startDoorward(t);
  const { page } = await openBrowser(t, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.goto(await doorward.setupLink());
  await fill(page, { Password: "password123" });
  await page.locator(".strength[data-score='1']").waitFor();
  await setupPage.submit(page, { username: "root", password: PASSWORD });
  await page.waitForURL(`${doorward.issuer}/admin`);

  await page.goto(`${doorward.issuer}/admin/new/role`);
  // The skip link, the way back to the list, and then the form.
  for (const key of ["Tab", "Enter", "Tab", "Tab", "e", "d", "Tab", "E", "d", "Enter"]) await page.keyboard.press(key);
  await shows(page, "It has been created");

  await follow(page, "Ed");
  await press(page, "Copy Code");
  await shows(page, "Copied");
  assert.equal(await page.evaluate("navigator.clipboard.readText()"), "ed");
});
