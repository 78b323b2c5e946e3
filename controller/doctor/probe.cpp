#include "doctor/probe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "check/first_difference.hpp"
#include "cluster/scoped_observer.hpp"
#include "cluster/traffic_log.hpp"
#include "node/node_log.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr int kProbeRequest = 1;

class Probe final : public ScopedObserver {
 public:
  using ScopedObserver::ScopedObserver;

  ProbeResult run(const std::string& probe, int64_t duration_ns, const ProbeResult* before) {
    const uint64_t steps_before = cluster_.steps_executed();
    cluster_.restart();
    run_until(cluster_.system().start_within_ns, [&] { return cluster_.takes_clients(1); });
    const auto address = cluster_.listeners().for_clients(1, cluster_.plan(1).port);
    if (address) {
      seen_.client_port = address->port;
      seen_.listening_at_ns = cluster_.now_ns();
      send(probe);
      run_until(cluster_.now_ns() + duration_ns, [] { return false; });
    } else {
      run_until(duration_ns, [] { return false; });
    }

    if (cluster_.is_down(1)) seen_.wait_status = cluster_.wait_status(1);
    seen_.ended_at_ns = cluster_.now_ns();
    seen_.steps = cluster_.steps_executed() - steps_before;
    seen_.output = read_log(cluster_.plan(1)).bytes;
    if (before != nullptr && difference_between(*before, seen_))
      seen_.outside_sources = cluster_.outside_sources(1);
    cluster_.stop();
    return std::move(seen_);
  }

  void on_step(int /*node*/, int /*cause*/, const NodeInput& /*input*/,
               std::string_view outputs) override {
    const std::string at = fmt::format("at {}: ", format_duration(cluster_.now_ns()));
    seen_.traffic += describe_step(outputs, cluster_.deadline_ns(1), at);
    for_each_output(outputs, [&](const NodeOutput& output) { note(output); });
  }

  void on_reply(const Reply& reply) override { seen_.answer += reply.bytes; }

 private:
  template <typename Condition>
  void run_until(int64_t limit_ns, Condition holds) {
    const PassTime time{std::max<int64_t>(0, limit_ns - cluster_.now_ns()), true};
    cluster_.apply(time, nullptr, [&] { return holds() || cluster_.is_down(1); });
  }

  void send(const std::string& probe) {
    try {
      cluster_.apply(Request{.number = kProbeRequest, .node = 1, .words = {probe}});
    } catch (const Failed& failed) {
      // A server may close the connection of a client that it does not want.
      if (failed.failure.verdict != Verdict::kFailedCheck) throw;
    }
  }

  void note(const NodeOutput& output) {
    if (output.kind != channel::Output::kListen) return;
    const auto address = payload_as<channel::Address>(output.payload);
    const bool is_stream = channel::Transport(output.connection) == channel::Transport::kStream;
    if (is_stream && address.family != channel::Family::kUnix) seen_.tcp_ports.insert(address.port);
    const std::string listener = fmt::format(
        "{} ({})", to_string(address),
        address.family == channel::Family::kUnix ? "Unix" : (is_stream ? "TCP" : "UDP"));
    if (std::ranges::count(seen_.listeners, listener) == 0) seen_.listeners.push_back(listener);
  }

  ProbeResult seen_;
};

}  // namespace

std::optional<std::string> difference_between(const ProbeResult& first, const ProbeResult& second) {
  if (first.traffic != second.traffic) {
    return "its traffic or timers differ\n" + show_first_difference(first.traffic, second.traffic);
  }
  if (first.output != second.output) {
    return "what it prints differs\n" + show_first_difference(first.output, second.output);
  }
  if (first.wait_status != second.wait_status) return "it ends in different ways";
  return std::nullopt;
}

ProbeResult probe_program(Cluster& cluster, const std::string& probe, int64_t duration_ns,
                          const ProbeResult* before) {
  try {
    return Probe(cluster).run(probe, duration_ns, before);
  } catch (const Failed& failed) {
    throw ControlError(
        std::string(trimmed(failed.failure.summary + "\n" + failed.failure.details)));
  }
}

}  // namespace met
