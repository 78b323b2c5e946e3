# shellcheck shell=bash

# Leaves Quint at FOLDER/quint/node_modules/.bin/quint. The tests read the traces that it writes.
obtain_quint() {
  if [[ -x "$1/quint/node_modules/.bin/quint" ]]; then
    return 0
  fi
  mkdir -p "$1/quint"
  npm install --prefix "$1/quint" --silent --no-audit --no-fund --ignore-scripts --save-exact \
    @informalsystems/quint@0.33.0
}
