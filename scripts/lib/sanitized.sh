# shellcheck shell=bash
# The builds that scripts/fuzz and scripts/sanitize use. Needs setup.sh.

# Takes a build folder, the sanitizers, and what to build there.
build_sanitized() {
  local folder=$1 sanitizers=$2
  shift 2
  install_build_packages
  # Clang 14 cannot compile the ranges of libstdc++. LLVM has what puts names into stack traces.
  install_packages libgtest-dev clang-19 libclang-rt-19-dev llvm-19
  say "Building $folder"
  CC=clang-19 CXX=clang++-19 \
    cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DMET_SANITIZE="$sanitizers" >/dev/null
  cmake --build "$folder" --parallel "$(nproc)" --target "$@"
}

# One build serves both scripts.
build_with_address_sanitizer() {
  build_sanitized build-sanitized address,undefined,fuzzer-no-link "$@"
}

export UBSAN_OPTIONS=print_stacktrace=1

# Takes the program, the absolute path of a folder that keeps its corpus and findings, and seconds.
run_fuzzer() (
  TMPDIR=$(mktemp -d)
  export TMPDIR
  trap 'rm -rf "$TMPDIR"' EXIT
  "$1" --prepare "$2" || exit
  # Inputs are short, and most of the time would go into touching fresh pages.
  export ASAN_OPTIONS=quarantine_size_mb=16:allocator_release_to_os_interval_ms=-1
  # CPU time, so that a busy machine does not shorten the run.
  ulimit -S -t "$3"
  "$1" "$2/corpus" -dict="$2/dictionary" -artifact_prefix="$2/" -max_len=8192 -rss_limit_mb=3072 \
    -close_fd_mask=3 -report_slow_units=1200 -print_final_stats=1
)
