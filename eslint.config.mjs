// Lints the pages' scripts as browser code, and everything else as Node.js code.

import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "data/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["static/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["**/*.{js,mjs}"], ignores: ["static/**"], languageOptions: { globals: globals.nodeBuiltin } },
];
