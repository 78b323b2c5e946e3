// scripts/lint installs ESLint under build/, and points NODE_PATH there.
const js = require("@eslint/js");

module.exports = [
  js.configs.recommended,
  { files: ["eslint.config.js"], languageOptions: { sourceType: "commonjs" } },
  {
    files: ["**/page.js"],
    languageOptions: {
      sourceType: "script",
      globals: { document: "readonly", location: "readonly", window: "readonly" },
    },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      // What a server sent must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "write"].map((property) => ({ property })),
      ],
    },
  },
];
