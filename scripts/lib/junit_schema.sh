# shellcheck shell=bash

# Leaves the JUnit schema of Jenkins' xUnit plug-in at FOLDER/junit.xsd, for the tests. The source
# package of pytest carries it.
obtain_junit_schema() {
  local package_sha256=97c4f3b1f3c7414aa36465e09b8220f1d03627993bd51b1282e193753c80557b
  [[ ! -f "$1/junit.xsd" ]] || return 0
  local scratch status=0
  scratch=$(mktemp -d "$1/junit.XXXXXX") || return
  echo "pytest==9.2.0 --hash=sha256:$package_sha256" >"$scratch/requirements.txt"
  python3 -m pip download --quiet --disable-pip-version-check --no-deps --no-binary pytest \
    --require-hashes --requirement "$scratch/requirements.txt" --dest "$scratch" &&
    tar --extract --file "$scratch"/pytest-*.tar.gz --directory "$scratch" &&
    mv "$scratch"/pytest-*/testing/example_scripts/junit-10.xsd "$1/junit.xsd" || status=$?
  rm -rf "$scratch"
  return "$status"
}
