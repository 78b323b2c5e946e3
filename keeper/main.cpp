// See channel/keeper.hpp.
#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string_view>

#include "channel/keeper.hpp"
#include "channel/leftovers.hpp"
#include "family.hpp"
#include "node.hpp"

namespace met {
namespace {

int keep_helper(char** command) {
  const pid_t first = start_family();
  if (first > 0) return see_family_out(first, nullptr) == 0 ? 0 : 1;
  if (first == 0) execv(command[0], command);
  std::perror(command[0]);
  return 1;
}

int sweep(const char* folder) {
  // A job's time limit signals every process; this one must see the others out.
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) std::signal(number, SIG_IGN);
  char unused = 0;
  while (read(channel::kLifelineDescriptor, &unused, 1) != 0 && errno == EINTR) {
  }
  channel::remove_leftovers(folder);
  std::error_code error;
  std::filesystem::remove_all(folder, error);
  return error ? 1 : 0;
}

}  // namespace
}  // namespace met

int main(int count, char** arguments) {
  const std::string_view mode = count > 1 ? arguments[1] : "";
  if (fcntl(met::channel::kLifelineDescriptor, F_GETFD) >= 0) {
    if (mode == "sweep" && count == 3) return met::sweep(arguments[2]);
    if (mode == "helper" && count >= 3) return met::keep_helper(arguments + 2);
    if (mode == "adopt" && count == 3)
      return met::adopt_node(static_cast<pid_t>(std::strtol(arguments[2], nullptr, 10)));
    if (mode == "node" && count >= 6) {
      return met::keep_node({arguments[2], arguments[3], arguments[4], arguments + 5});
    }
  }
  std::fputs("met-keeper is a part of met-intercept, which starts it when needed.\n", stderr);
  return 2;
}
