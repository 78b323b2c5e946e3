#include "node/helper_program.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>

#include "channel/keeper.hpp"
#include "node/channel.hpp"
#include "node/scratch.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {

std::vector<std::string> command_of_helper(const System& system, const Words& words) {
  Names names = system.variables;
  names.insert({{"node", "0"}, {"nodes", "0"}});
  return words.expand(names);
}

HelperProgram::HelperProgram(const System& system, const Words& words, const std::string& role)
    : name_("the " + role),
      timeout_ms_(
          static_cast<int>(std::clamp<int64_t>(system.timeout_ns / 1'000'000, 1, INT32_MAX))) {
  std::vector<std::string> command = command_of_helper(system, words);
  const auto program =
      command.empty() ? std::nullopt : find_program(command[0], system.folder, search_path());
  if (!program) throw ControlError(name_ + " does not exist: " + printable(joined(command, " ")));
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw ControlError(with_errno("cannot connect to " + name_));
  }
  socket_ = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  const timeval patience{(timeout_ms_ / 1000) + 1, 0};
  setsockopt(socket_.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  command[0] = *program;
  command.insert(command.begin(), {"met-keeper", "helper"});
  Pipe lifeline;
  keeper_.emplace(Spawn{.program = companion_file("met-keeper"),
                        .arguments = command,
                        .descriptors = {{STDIN_FILENO, theirs.get()},
                                        {STDOUT_FILENO, theirs.get()},
                                        {channel::kLifelineDescriptor, lifeline.read_end.get()}},
                        .folder = system.folder});
  lifeline_ = std::move(lifeline.write_end);
}

ControlError HelperProgram::timed_out() const {
  return ControlError(fmt::format(
      R"({} timed out: it gave no answer within {}. If it needs longer, raise "timeout" in the )"
      "system file. If not, see that it ends each answer with a newline and sends it at once",
      name_, format_duration(int64_t{timeout_ms_} * 1'000'000)));
}

std::string HelperProgram::read_line() {
  for (size_t searched = 0; received_.find('\n', searched) == std::string::npos;) {
    searched = received_.size();
    pollfd readable{socket_.get(), POLLIN, 0};
    const int ready = poll(&readable, 1, timeout_ms_);
    if (ready < 0 && errno == EINTR) continue;
    if (searched > kMaxStepBytes) {
      throw ControlError(fmt::format("{} wrote a line of over {} MB", name_, kMaxStepBytes >> 20));
    }
    if (ready <= 0) throw timed_out();

    std::array<char, 65'536> bytes{};
    const ssize_t count = read(socket_.get(), bytes.data(), bytes.size());
    if (count <= 0) throw ControlError(name_ + " ended without answering");
    received_.append(bytes.data(), static_cast<size_t>(count));
  }
  std::string line = received_.substr(0, received_.find('\n'));
  received_.erase(0, line.size() + 1);
  return line;
}

Value HelperProgram::ask(const Value& question, const std::string& key) {
  const std::string asked = to_json(question) + "\n";
  for (std::string_view rest = asked; !rest.empty();) {
    const ssize_t count = send(socket_.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno == EAGAIN) throw timed_out();
    if (count < 0 && errno != EINTR) throw ControlError(with_errno(name_ + " does not read"));
    if (count > 0) rest.remove_prefix(static_cast<size_t>(count));
  }
  const std::string line = read_line();
  Value answer;
  try {
    answer = parse_json(line, "its answer");
  } catch (const InputError& error) {
    throw ControlError(fmt::format(R"({} wrote "{}": {})", name_, printable(line), error.what()));
  }
  if (const Value* error = answer.find("error")) {
    throw InputError(fmt::format("{} cannot map {}: {}", name_, printable(to_json(question)),
                                 printable(to_plain_text(*error))));
  }
  if (answer.find(key) == nullptr) {
    throw ControlError(fmt::format(R"({}'s answer lacks "{}": {})", name_, key, printable(line)));
  }
  return *answer.find(key);
}

}  // namespace met
