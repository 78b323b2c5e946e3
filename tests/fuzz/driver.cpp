// The ways to run a target. With libFuzzer, any other arguments are its own.
//
//   fuzz_NAME --replay [FOLDER]   checks the seeds, and then the files in the folder
//   fuzz_NAME --prepare FOLDER    writes the seeds to FOLDER/corpus, and FOLDER/dictionary
#include <fmt/core.h>
#include <sys/time.h>

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <filesystem>

#include "harness.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met::fuzz {
namespace {

namespace fs = std::filesystem;

// Targets write files in the current folder.
void enter_scratch_folder() {
  static std::string folder = temporary_root() + "/met-fuzz-XXXXXX";
  require(mkdtemp(folder.data()) != nullptr, "a scratch folder can be made");
  fs::current_path(folder);
  std::atexit([] {
    std::error_code ignored;
    fs::remove_all(folder, ignored);
  });
}

void replay(const std::string& folder) {
  const Texts all = seeds();
  require(!all.empty(), "there are seeds");
  for (const std::string& seed : all) require(check(seed), "it accepts " + printable(seed));
  std::error_code is_missing;
  for (const auto& entry : fs::directory_iterator(folder, is_missing)) {
    fmt::print(stderr, "{}\n", entry.path().string());
    check(sample(entry.path()));
  }
}

void prepare(const std::string& folder) {
  make_folder(folder + "/corpus");
  int number = 0;
  for (const std::string& seed : seeds()) {
    write_file(fmt::format("{}/corpus/seed-{}", folder, ++number), seed);
  }
  std::string lines;
  for (const std::string_view word : split(dictionary(), ' ')) {
    lines += '"';
    for (const unsigned char byte : word) lines += fmt::format("\\x{:02x}", byte);
    lines += "\"\n";
  }
  write_file(folder + "/dictionary", lines);
}

// False if the arguments are none of ours.
bool run_own_command(int count, char** arguments) {
  const std::string_view command = count > 1 ? arguments[1] : "";
  const std::string folder = count > 2 ? fs::absolute(arguments[2]) : "";
  enter_scratch_folder();
  if (command == "--replay") {
    replay(folder);
  } else if (command == "--prepare" && !folder.empty()) {
    prepare(folder);
  } else {
    return false;
  }
  return true;
}

}  // namespace
}  // namespace met::fuzz

#ifdef MET_WITH_LIBFUZZER

extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  if (met::fuzz::run_own_command(*count, *arguments)) std::exit(0);
  // At the limit of `ulimit -t`, libFuzzer is asked to end as it does by itself.
  std::signal(SIGXCPU, [](int) { std::raise(SIGUSR1); });
  std::signal(SIGPROF, [](int) { std::abort(); });
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  // An input that takes this much CPU time is a finding. libFuzzer's own limit goes by the clock.
  const itimerval too_long{.it_value = {.tv_sec = 20}};
  setitimer(ITIMER_PROF, &too_long, nullptr);
  met::fuzz::check({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

#else

// NOLINTNEXTLINE(bugprone-exception-escape): that is how a finding ends it.
int main(int count, char** arguments) {
  if (met::fuzz::run_own_command(count, arguments)) return 0;
  fmt::print(stderr, "This build only takes --replay and --prepare. scripts/fuzz fuzzes.\n");
  return 2;
}

#endif
