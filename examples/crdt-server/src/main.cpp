#include <arpa/inet.h>

#include <cstdio>
#include <span>
#include <stdexcept>

#include "server.hpp"
#include "text.hpp"

namespace crdt {
namespace {

constexpr const char* kUsage = R"(usage: crdt-server --type TYPE [OPTION VALUE]...
  --type TYPE          rwf-rpq, rwf-list, rw-rpq or rw-list
  --replicas N         how many replicas there are (default 1)
  --replica I          which of them this is, from 1 (default 1)
  --bind ADDRESS       where to listen (default 127.0.0.1)
  --port PORT          0 for any free port (default 7000 + I)
  --peer ADDRESS:PORT  once for each earlier replica, in order
  --bug N              switch on bug 1, 2, 4, 5, 6 or 7 (default 0: none)
)";

constexpr int kMaxPort = 65535;
// Keeps a vector of counters far below the longest word of a message.
constexpr int kMaxReplicas = 10000;

struct Options {
  Settings settings;
  std::string type;
  std::string bind = "127.0.0.1";
  std::optional<int> port;
  std::vector<sockaddr_in> earlier;
};

int number_between(const std::string& text, int low, int high) {
  const auto number = parse_number(text);
  if (number && *number >= low && *number <= high) return static_cast<int>(*number);
  throw std::invalid_argument("'" + text + "' is not a number from " + std::to_string(low) +
                              " to " + std::to_string(high));
}

sockaddr_in make_address(const std::string& host, int port) {
  sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(static_cast<uint16_t>(port))};
  if (inet_pton(AF_INET, host.c_str(), &address.sin_addr) == 1) return address;
  throw std::invalid_argument("'" + host + "' is not an IPv4 address");
}

void set_option(Options& options, const std::string& name, const std::string& value) {
  if (name == "--type") {
    options.type = value;
  } else if (name == "--replicas") {
    options.settings.replicas = number_between(value, 1, kMaxReplicas);
  } else if (name == "--replica") {
    options.settings.replica = number_between(value, 1, kMaxReplicas);
  } else if (name == "--bind") {
    options.bind = value;
  } else if (name == "--port") {
    options.port = number_between(value, 0, kMaxPort);
  } else if (name == "--peer") {
    const size_t colon = value.find(':');
    if (colon == std::string::npos) throw std::invalid_argument("--peer takes ADDRESS:PORT");
    options.earlier.push_back(
        make_address(value.substr(0, colon), number_between(value.substr(colon + 1), 1, kMaxPort)));
  } else if (name == "--bug") {
    const int bug = number_between(value, 0, 7);
    if (bug == 3) throw std::invalid_argument("bug 3 is the design flaw behind bug 1: use that");
    options.settings.bug = static_cast<Bug>(bug);
  } else {
    throw std::invalid_argument("unknown option " + name);
  }
}

Options parse_options(std::span<char*> words) {
  if (words.size() % 2 != 0) throw std::invalid_argument("every option takes one value");
  Options options;
  for (size_t i = 0; i < words.size(); i += 2) set_option(options, words[i], words[i + 1]);
  if (options.settings.replica > options.settings.replicas) {
    throw std::invalid_argument("--replica is above --replicas");
  }
  if (std::ssize(options.earlier) != options.settings.replica - 1) {
    throw std::invalid_argument("give one --peer for each earlier replica");
  }
  return options;
}

std::unique_ptr<ReplicatedType> make_type(const Options& options) {
  if (options.type == "rwf-rpq") return make_rwf_queue(options.settings);
  if (options.type == "rwf-list") return make_rwf_list(options.settings);
  if (options.type == "rw-rpq") return make_rw_queue(options.settings);
  if (options.type == "rw-list") return make_rw_list(options.settings);
  throw std::invalid_argument("--type must name one of the four types");
}

[[noreturn]] void serve(const Options& options) {
  const Settings& settings = options.settings;
  Replica replica(settings, make_type(options));
  Server server(replica, settings, options.earlier);
  const int port =
      server.listen_on(make_address(options.bind, options.port.value_or(7000 + settings.replica)));
  std::printf("replica %d of %d listens on %s:%d\n", settings.replica, settings.replicas,
              options.bind.c_str(), port);
  std::fflush(stdout);
  server.run();
}

}  // namespace
}  // namespace crdt

int main(int count, char** words) {
  if (count == 2 && std::string_view(words[1]) == "--help") {
    std::fputs(crdt::kUsage, stdout);
    return 0;
  }
  try {
    crdt::serve(crdt::parse_options(std::span(words, count).subspan(1)));
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr, "crdt-server: %s\n%s", error.what(), crdt::kUsage);
    return 2;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "crdt-server: %s\n", error.what());
    return 1;
  }
}
