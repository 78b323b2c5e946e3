# shellcheck shell=bash

# Leaves Quint at FOLDER/quint/node_modules/.bin/quint. The tests read the traces that it writes.
obtain_quint() {
  if [[ -x "$1/quint/node_modules/.bin/quint" ]]; then
    return 0
  fi
  mkdir -p "$1/quint"
  # Left to choose, npm may take a development build of antlr4ts that fails to load.
  npm install --prefix "$1/quint" --silent --no-audit --no-fund --ignore-scripts --save-exact \
    @informalsystems/quint@0.33.0 antlr4ts@0.5.0-alpha.4
}
