// Checks the command line for scripts/bench, and prints the help if that is what it asks for.

import { HELP, readOptions } from "./options.js";

try {
  if (readOptions().help) console.log(HELP);
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}\nSee scripts/bench --help.`);
  process.exitCode = 2;
}
