# shellcheck shell=bash
# The examples that are written in Go, which a machine may lack.

# Says why the module in that folder cannot be built here, and fails if it can.
why_go_is_unfit() {
  local wanted found
  wanted=$(awk '$1 == "go" { print $2 }' "$1/go.mod")
  if ! command -v go >/dev/null; then
    echo "Go is missing, and $1 needs $wanted or later"
    return 0
  fi
  found=$(GOTOOLCHAIN=local go version | awk '{ print substr($3, 3) }')
  printf '%s\n' "$wanted" "$found" | sort --version-sort --check=quiet && return 1
  echo "Go $found is too old, as $1 needs $wanted or later"
}

# Leaves build/NAME, or else the reason in build/NAME.skipped, where its tests find it. A third
# word "static" links it as most Go programs are released.
build_go_example() {
  local folder=$1 program="$PWD/build/$2"
  mkdir -p build
  if why_go_is_unfit "$folder" >"$program.skipped"; then
    rm -f "$program"
    say "Not building $2: $(cat "$program.skipped")"
    return 0
  fi
  rm "$program.skipped"
  say "Building $2"
  if [[ "${3:-}" == static ]]; then
    CGO_ENABLED=0 go -C "$folder" build -buildvcs=false -o "$program"
  else
    CGO_ENABLED=1 go -C "$folder" build -buildvcs=false -ldflags=-linkmode=external -o "$program"
  fi
}
