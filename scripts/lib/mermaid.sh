# shellcheck shell=bash

# Leaves Mermaid at FOLDER/mermaid.min.js. The tests have it draw our diagrams.
obtain_mermaid() {
  [[ ! -f "$1/mermaid.min.js" ]] || return 0
  local scratch status=0
  scratch=$(mktemp -d "$1/mermaid.XXXXXX") || return
  # That file holds all that it needs, so the package's many dependencies are not fetched.
  npm pack --silent --pack-destination "$scratch" mermaid@11.17.2 >/dev/null &&
    tar --extract --file "$scratch"/mermaid-*.tgz --directory "$scratch" package/dist/mermaid.min.js &&
    mv "$scratch/package/dist/mermaid.min.js" "$1" || status=$?
  rm -rf "$scratch"
  return "$status"
}
