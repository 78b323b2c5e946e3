#include "model/tlc/java.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>

#include "model/model_options.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/interrupt.hpp"
#include "support/process.hpp"

namespace met {
namespace {

// The most that Linux allows without privilege. TLC's workers wait while the pipe is full.
constexpr int kPipeBytes = 1 << 20;
constexpr size_t kMaxLineBytes = size_t{64} << 20U;
constexpr int kPollMs = 100;

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string find_java() {
  const std::string home = environment_variable("JAVA_HOME");
  auto java = home.empty() ? std::nullopt : find_program("bin/java", home, "");
  if (!java) java = find_program("java", "", environment_variable("PATH"));
  if (!java) throw ControlError("TLC needs Java 11 or later: put java on PATH, or set JAVA_HOME");
  return *java;
}

std::vector<std::string> command_for(const JavaJob& job, const std::string& folder) {
  // Newer TLCs look up a server for their statistics, unless the home folder holds this.
  make_folder(folder + "/.tlaplus");
  write_file(folder + "/.tlaplus/esc.txt", "NO_STATISTICS\n");
  make_folder(folder + "/temporary");
  std::vector<std::string> command{find_java(),
                                   "-XX:+UseParallelGC",
                                   "-XX:-UsePerfData",
                                   "-Dfile.encoding=UTF-8",
                                   "-Duser.language=en",
                                   "-Duser.country=US",
                                   "-Duser.home=.",
                                   "-Djava.io.tmpdir=temporary",
                                   "-cp",
                                   ".:tla2tools.jar"};
  command.insert(command.end(), job.arguments.begin(), job.arguments.end());
  return command;
}

// In any other locale Java cannot open a folder with an accent in its path, as $TMPDIR may have.
std::vector<std::string> environment_for_java() {
  std::vector<std::string> entries{"LC_ALL=C.UTF-8"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!std::string_view(*entry).starts_with("LC_ALL=")) entries.emplace_back(*entry);
  }
  return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

// Process cannot do here: this child must die with us, and tell how it ended.
class Child {
 public:
  // The descriptors become the child's 0, 1 and so on.
  Child(std::vector<std::string> command, const std::string& folder,
        const std::vector<int>& descriptors) {
    const std::vector<char*> arguments = pointers_to(command);
    std::vector<std::string> entries = environment_for_java();
    const std::vector<char*> environment = pointers_to(entries);
    const int count = static_cast<int>(descriptors.size());
    std::vector<Descriptor> copies;
    copies.reserve(descriptors.size());
    for (const int ours : descriptors) copies.emplace_back(fcntl(ours, F_DUPFD_CLOEXEC, count));

    const pid_t parent = getpid();
    id_ = fork();
    if (id_ < 0) throw ControlError(with_errno("cannot start Java"));
    if (id_ > 0) return;
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (int target = 0; target < count; ++target) dup2(copies[target].get(), target);
    if (getppid() == parent && chdir(folder.c_str()) == 0) {
      execve(arguments[0], arguments.data(), environment.data());
    }
    _exit(127);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ == 0) return;
    kill(id_, SIGKILL);
    wait();
  }

  int wait() {
    int status = 0;
    while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    return status;
  }

 private:
  pid_t id_ = 0;
};

class LineReader {
 public:
  explicit LineReader(LineSink sink) : sink_(std::move(sink)) {
    fcntl(pipe_.read_end.get(), F_SETPIPE_SZ, kPipeBytes);
  }

  Pipe& pipe() { return pipe_; }

  // A last line with no newline was cut short, and is dropped.
  void read_some() {
    const ssize_t got = read(pipe_.read_end.get(), chunk_.data(), chunk_.size());
    if (got < 0 && errno == EINTR) return;
    if (got <= 0) return pipe_.read_end.close();
    std::string_view rest(chunk_.data(), got);
    for (size_t end = 0; (end = rest.find('\n')) != std::string_view::npos;) {
      sink_(partial_.empty() ? rest.substr(0, end) : partial_.append(rest.substr(0, end)));
      partial_.clear();
      rest.remove_prefix(end + 1);
    }
    partial_ += rest;
    if (partial_.size() > kMaxLineBytes) throw InputError("TLC printed a value of over 64 MiB");
  }

 private:
  LineSink sink_;
  Pipe pipe_;
  std::vector<char> chunk_ = std::vector<char>(kPipeBytes);
  std::string partial_;
};

void read_to_the_end(std::array<LineReader, 2>& readers, const JavaJob& job) {
  using Clock = std::chrono::steady_clock;
  auto last_tick = Clock::now();
  while (readers[0].pipe().read_end.is_open() || readers[1].pipe().read_end.is_open()) {
    std::array<pollfd, 2> watched{{{readers[0].pipe().read_end.get(), POLLIN, 0},
                                   {readers[1].pipe().read_end.get(), POLLIN, 0}}};
    poll(watched.data(), watched.size(), kPollMs);
    if (is_interrupted()) throw ControlError("interrupted before TLC had finished");
    if (job.deadline && Clock::now() >= *job.deadline) {
      throw BudgetRanOut(
          "no traces were covered within the --budget: it ran out while TLC was checking the "
          "specification. Give more time, or make the graph first with `met-intercept model`");
    }
    for (size_t i = 0; i < readers.size(); ++i) {
      if (watched[i].revents != 0) readers[i].read_some();
    }
    if (job.tick && Clock::now() - last_tick >= std::chrono::seconds(1)) {
      last_tick = Clock::now();
      job.tick();
    }
  }
}

}  // namespace

std::string find_tlc_jar(const std::string& given) {
  std::string path = given.empty() ? environment_variable("TLA2TOOLS_JAR") : given;
  if (path.empty()) {
    path = program_folder() + "/tla2tools.jar";
    if (access(path.c_str(), R_OK) != 0) {
      throw ControlError(
          "TLC was not found. Give tla2tools.jar with --tlc or TLA2TOOLS_JAR, or "
          "put it at " +
          path);
    }
  }
  // Not through InputFile, which refuses a zip archive.
  const Descriptor jar(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 2> start{};
  if (!jar.is_open() || read(jar.get(), start.data(), start.size()) < 0) {
    throw InputError(with_errno(path));
  }
  if (start != std::array{'P', 'K'}) {
    throw InputError(path + ": this is no jar file; TLC comes as tla2tools.jar");
  }
  return std::filesystem::absolute(path);
}

int run_java(const JavaJob& job, const Scratch& scratch) {
  // Through a link, because Java cannot open a path that its locale has no letters for.
  std::error_code linked_before;
  std::filesystem::create_symlink(job.jar, scratch.path() + "/tla2tools.jar", linked_before);
  std::array readers{LineReader(job.output), LineReader(job.side_output)};
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const int output = readers[0].pipe().write_end.get();
  Child java(command_for(job, scratch.path()), scratch.path(),
             {nothing.get(), output, output, readers[1].pipe().write_end.get(), scratch.hold()});
  for (LineReader& reader : readers) reader.pipe().write_end.close();
  read_to_the_end(readers, job);
  return java.wait();
}

}  // namespace met
