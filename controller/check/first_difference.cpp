#include "check/first_difference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "check/executor.hpp"
#include "cluster/scoped_observer.hpp"
#include "cluster/traffic_log.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr int kMostExecutions = 4;

// Keeps the steps of the first execution, and holds later ones against them.
class StepComparer final : public ScopedObserver {
 public:
  using ScopedObserver::ScopedObserver;

  void begin_again() {
    is_first_ = false;
    next_ = 0;
  }

  void on_step(int node, int /*cause*/, const NodeInput& /*input*/,
               std::string_view outputs) override {
    if (!difference.empty()) return;
    const Taken taken{node, cluster_.deadline_ns(node), std::string(outputs)};
    if (is_first_) return steps_.push_back(taken);
    // A step of another node follows from a difference that no step has shown.
    if (next_ >= steps_.size() || steps_[next_].node != node) return void(next_ = SIZE_MAX);
    const Taken& before = steps_[next_++];
    if (before == taken) return;
    difference =
        fmt::format("Two more executions first differ at {}, in what node {} does:\n{}\n{}",
                    format_duration(cluster_.now_ns()), node,
                    show_first_difference(describe_step(before.outputs, before.deadline_ns, ""),
                                          describe_step(outputs, taken.deadline_ns, "")),
                    cluster_.outside_sources(node));
  }

  std::string difference;

 private:
  struct Taken {
    int node;
    int64_t deadline_ns;
    std::string outputs;

    friend bool operator==(const Taken&, const Taken&) = default;
  };

  std::vector<Taken> steps_;
  bool is_first_ = true;
  size_t next_ = 0;
};

}  // namespace

std::string show_first_difference(std::string_view first, std::string_view second) {
  constexpr size_t kContextBytes = 60;
  const size_t same = std::ranges::mismatch(first, second).in1 - first.begin();
  const size_t line_start = first.substr(0, same).rfind('\n') + 1;
  const size_t from = std::max(line_start, same - std::min(same, kContextBytes));
  const auto show = [&](std::string_view text) {
    if (line_start == text.size()) return std::string("(nothing more)");
    const std::string_view rest = text.substr(from, text.find('\n', from) - from);
    return (from != line_start ? "..." : "") + printable(rest, 2 * kContextBytes);
  };
  return fmt::format("  first run:  {}\n  second run: {}", show(first), show(second));
}

std::string find_first_difference(Cluster& cluster, const Trace& trace) {
  StepComparer comparer(cluster);
  cluster.follow_disks(disk_use_of(trace));
  // Otherwise the trace would start the nodes a second time.
  const auto* start = trace.steps.empty() ? nullptr : std::get_if<Start>(trace.steps[0].event);
  for (int count = 0; count < kMostExecutions && comparer.difference.empty(); ++count) {
    try {
      start != nullptr ? cluster.restart(*start) : cluster.restart();
      Executor(cluster).replay(trace);
    } catch (const ControlError& error) {
      if (comparer.difference.empty())
        comparer.difference = fmt::format("Another execution stopped: {}", error.what());
    }
    comparer.begin_again();
  }
  cluster.stop();
  if (!comparer.difference.empty()) return std::string(trimmed(comparer.difference));
  return fmt::format("In {} more executions from fresh starts, the nodes sent the same bytes.",
                     kMostExecutions);
}

}  // namespace met
