// What a person does on the pages that only these tests reach.

import { consolePages } from "../../outside/harness/pages.js";

export const devicePage = {
  async enter(page, code) {
    await page.locator('input[name="code"]').fill(code);
    await devicePage.continue(page);
  },
  continue: (page) => consolePages.press(page, "Continue"),
  connected: (page) => consolePages.shows(page, "Your device is connected"),
};

export const unverifiedWarning = (page) => page.getByText("nobody has verified it").textContent();
