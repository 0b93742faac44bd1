import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["plugins/reports/**/*.js"], languageOptions: { globals: globals.browser } },
  { rules: { eqeqeq: "error", "prefer-const": "error", "no-var": "error", "no-shadow": "error" } },
];
