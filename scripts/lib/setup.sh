# shellcheck shell=bash
# What scripts/demo and scripts/test share. They run it from the project's root.

say() {
  printf '\n== %s\n' "$*"
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "This needs root, and there is no sudo. As root, run: $*" >&2
    return 1
  fi
}

update_package_lists() {
  if [[ -z "${package_lists_are_fresh:-}" ]]; then
    # One unreachable source of the user's should not stop us.
    as_root apt-get update -qq || true
    package_lists_are_fresh=1
  fi
}

# A package given as NAME:COMMAND is not needed where the command exists.
is_installed() {
  [[ "$1" == *:* ]] && command -v "${1#*:}" >/dev/null && return 0
  [[ "$(dpkg-query -W -f '${db:Status-Status}' "${1%%:*}" 2>/dev/null)" == installed ]]
}

# Only for libraries and tools. A server's package would start a service: see unpack_packages.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This is not Debian or Ubuntu. Going on; install the likes of: ${*%%:*}"
    return 0
  fi
  local package missing=()
  for package in "$@"; do
    is_installed "$package" || missing+=("${package%%:*}")
  done
  ((${#missing[@]} > 0)) || return 0
  say "Installing missing packages: ${missing[*]}"
  update_package_lists
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_build_packages() {
  install_packages g++ cmake:cmake ninja-build:ninja pkg-config:pkg-config \
    libboost-dev libcli11-dev libfmt-dev liblzma-dev libxxhash-dev libzstd-dev \
    libedit-dev nlohmann-json3-dev robin-map-dev default-jre-headless:java python3 python3-pip
}

# Puts the files of packages, and of what they need and the machine lacks, under build/packages.
# Nothing is installed and no package script runs.
unpack_packages() {
  local root=build/packages
  [[ "$(cat "$root/.unpacked" 2>/dev/null)" != "$*" ]] || return 0
  command -v apt-get >/dev/null || return 0
  say "Unpacking under $root, without installing: $*"
  apt-get install --simulate "$@" &>/dev/null || update_package_lists
  mkdir -p "$root/debs"
  download_packages "$root/debs" "$@" || {
    update_package_lists
    download_packages "$root/debs" "$@"
  }
  local archive
  for archive in "$root"/debs/*.deb; do
    dpkg-deb --extract "$archive" "$root"
  done
  rm -r "$root/debs"
  echo "$*" >"$root/.unpacked"
}

download_packages() {
  local folder=$1 needed
  shift
  mapfile -t needed < <(
    printf '%s\n' "$@"
    apt-get install --simulate --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }'
  )
  (cd "$folder" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "${needed[@]}")
}

# Into build/venv, which PATH then starts with.
install_python_tools() {
  local stamp
  stamp="build/venv/.installed-$(cksum <<<"$*" | cut -d ' ' -f 1)"
  if [[ ! -f "$stamp" ]]; then
    say "Installing under build/venv: $*"
    [[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
    build/venv/bin/pip install --quiet --disable-pip-version-check "$@"
    touch "$stamp"
  fi
  PATH="$PWD/build/venv/bin:$PATH"
}

set_up_tlc() {
  # shellcheck source=scripts/lib/tlc.sh
  source scripts/lib/tlc.sh
  [[ -n "${TLA2TOOLS_JAR:-}" || -f build/tla2tools.jar ]] || say "Fetching TLC into build/"
  obtain_tlc build
}

# Takes further options for CMake.
build() {
  say "Building"
  local generator=()
  [[ -f build/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S . -B build "${generator[@]}" -DCMAKE_BUILD_TYPE=Release --log-level=WARNING \
    -DMET_WARNINGS_AS_ERRORS="${MET_WARNINGS_AS_ERRORS:-OFF}" "$@" >/dev/null
  cmake --build build --parallel "$(nproc)"
}
