// A counter that is served by one thread for each client. With "racy", an addition lets go of the
// lock between its read and its write.
//
// Usage: race-cpp PORT racy|correct
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace {

class Counter {
 public:
  long get() {
    const std::scoped_lock lock(mutex_);
    return value_;
  }
  void set(long value) {
    const std::scoped_lock lock(mutex_);
    value_ = value;
  }
  void add(long amount) {
    const std::scoped_lock lock(mutex_);
    value_ += amount;
  }

 private:
  std::mutex mutex_;
  long value_ = 0;
};

void serve(int client, Counter& counter, bool is_racy) {
  // A client sends one line and waits for the answer.
  std::array<char, 64> line{};
  while (read(client, line.data(), line.size() - 1) > 0) {
    std::string reply = "ok\n";
    if (std::string_view(line.data()).starts_with("add ")) {
      const long amount = std::strtol(line.data() + 4, nullptr, 10);
      is_racy ? counter.set(counter.get() + amount) : counter.add(amount);
    } else {
      reply = std::to_string(counter.get()) + "\n";
    }
    if (send(client, reply.data(), reply.size(), MSG_NOSIGNAL) < 0) break;
    line = {};
  }
  close(client);
}

}  // namespace

int main(int count, char** arguments) {
  const std::string_view mode = count == 3 ? arguments[2] : "";
  if (mode != "racy" && mode != "correct") {
    std::fputs("Usage: race-cpp PORT racy|correct\n", stderr);
    return 2;
  }
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  const sockaddr_in address{.sin_family = AF_INET,
                            .sin_port = htons(std::strtol(arguments[1], nullptr, 10)),
                            .sin_addr = {htonl(INADDR_LOOPBACK)}};
  if (bind(listener, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener, SOMAXCONN) != 0) {
    std::perror("race-cpp");
    return 1;
  }
  Counter counter;
  for (;;) {
    const int client = accept(listener, nullptr, nullptr);
    if (client >= 0) std::thread(serve, client, std::ref(counter), mode == "racy").detach();
  }
}
