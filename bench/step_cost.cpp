// Usage: met-step-cost SYSTEM [NAME=VALUE]...
//
// Prints the nanoseconds of one step of a queue's replica, first fed from memory by feed.c, then
// batched through the rings. Both get the same cycle of requests.
#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>

#include "campaign/worker_pool.hpp"
#include "cluster/cluster.hpp"
#include "cluster/step_queue.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

constexpr size_t kCyclesInBatch = 2048;
constexpr size_t kBatches = 50;
constexpr int kRounds = 7;

using Requests = std::vector<std::string>;

Requests cycle_of(Cluster& cluster) {
  Requests requests;
  for (const Request& request : {Request{1, 1, "Add", {10}}, Request{2, 1, "Inc", {4}},
                                 Request{3, 1, "Rmv"}, Request{4, 1, "Add", {20}}}) {
    requests.push_back(cluster.bytes_of(request, nullptr));
  }
  requests.push_back(cluster.inspection_of(1).at(0));
  requests.push_back(cluster.reset_of(1).at(0));
  return requests;
}

double batched_ns(Cluster& cluster, const Requests& cycle) {
  cluster.restart();
  const uint32_t connection = cluster.client_connection(1);
  StepQueue queue = cluster.queue_for(1);
  const size_t batch = kCyclesInBatch * cycle.size();
  const auto start = std::chrono::steady_clock::now();
  for (size_t round = 0; round < kBatches; ++round) {
    for (size_t i = 0; i < batch; ++i) {
      queue.add(connection, cycle[i % cycle.size()]);
    }
    for (size_t i = 0; i < batch; ++i) {
      if (!queue.await() || queue.outputs().empty()) throw ControlError("no reply");
    }
  }
  const std::chrono::duration<double, std::nano> took = std::chrono::steady_clock::now() - start;
  return took.count() / static_cast<double>(batch * kBatches);
}

double alone_ns(const NodePlan& plan, const Requests& cycle) {
  std::string feed;
  for (const auto& step : plan.setup) feed += encode_request(plan.client, step.request) + "|";
  for (const std::string& request : cycle) feed += request + "|";
  Pipe result;
  const Descriptor nothing(open("/dev/null", O_WRONLY | O_CLOEXEC));
  const Process server(
      {.program = plan.command[0],
       .arguments = plan.command,
       .environment = {{"LD_PRELOAD", companion_file("libmet-feed.so")},
                       {"FEED", feed},
                       {"FEED_SETUP", std::to_string(plan.setup.size())},
                       {"FEED_STEPS", std::to_string(kBatches * kCyclesInBatch * cycle.size())}},
       .descriptors = {{STDOUT_FILENO, nothing.get()}, {3, result.write_end.get()}},
       .folder = plan.folder});
  result.write_end.close();
  std::array<char, 64> text{};
  if (read(result.read_end.get(), text.data(), text.size() - 1) <= 0)
    throw ControlError("no result");
  return std::stod(text.data());
}

void measure(const System& system) {
  Cluster cluster(system, 1);
  const Requests cycle = cycle_of(cluster);
  std::vector<double> alone;
  std::vector<double> batched;
  for (int round = 0; round < kRounds; ++round) {
    batched.push_back(batched_ns(cluster, cycle));
    alone.push_back(alone_ns(cluster.plan(1), cycle));
  }
  std::ranges::sort(alone);
  std::ranges::sort(batched);
  fmt::print("{:.0f} {:.0f}\n", alone[kRounds / 2], batched[kRounds / 2]);
}

}  // namespace
}  // namespace met

int main(int count, char** arguments) {
  int status = 1;
  // As one job of `run`, on one core.
  met::WorkerPool workers(1, [&] {
    try {
      met::measure(met::load_system(count > 1 ? arguments[1] : "",
                                    {arguments + std::min(count, 2), arguments + count}));
      status = 0;
    } catch (const std::exception& error) {
      std::fprintf(stderr, "met-step-cost: %s\n", error.what());
    }
  });
  while (!workers.wait_for(std::chrono::minutes(1))) {
  }
  return status;
}
