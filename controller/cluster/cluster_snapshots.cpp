// The part of Cluster that resets by a snapshot of the start, and audits that.
#include <fmt/format.h>

#include <cstdio>

#include "cluster/cluster.hpp"
#include "cluster/deployment.hpp"
#include "cluster/scoped_observer.hpp"
#include "support/errors.hpp"
#include "support/warnings.hpp"

namespace met {
namespace {

class NoObserver final : public ScopedObserver {
 public:
  using ScopedObserver::ScopedObserver;
};

}  // namespace

// It is no warning, as a restart checks just as much.
void Cluster::give_up_snapshots(const std::string& reason) {
  static Warnings notes(
      [](const std::string& note) { fmt::print(stderr, "met-intercept: note: {}\n", note); });
  stop();
  snapshot_.reset();
  audited_steps_.reset();
  may_use_snapshots_ = false;
  notes.sink()(fmt::format(
      "the nodes are restarted for each trace, which is slower than a snapshot: {}", reason));
}

void Cluster::take_snapshot(Start start) {
  auto snapshot = std::make_unique<StartSnapshot>();
  snapshot->start = start;
  std::string obstacle;
  try {
    deploy(start, nullptr, &snapshot->set_up);
    obstacle = deployment_->move_into(*snapshot);
  } catch (const Failed& failed) {
    obstacle = failed.failure.summary;
  }
  deployment_.reset();
  if (!obstacle.empty()) return give_up_snapshots(obstacle);
  snapshot_ = std::move(snapshot);
}

void Cluster::audit_last_copy() {
  const std::unique_ptr<StepLog> steps = std::move(audited_steps_);
  const auto first_difference = [&] {
    restart(snapshot_->start);
    auto step = deployment_->repeat_steps(*steps);
    deployment_.reset();
    return step;
  };
  const auto step = first_difference();
  if (!step) return;
  // Otherwise it is the node that does not repeat, however it starts.
  if (first_difference() == step) {
    warn(fmt::format(
        R"(a copy of node {}'s snapshot did not do what fresh starts do, so earlier passes are in doubt. Use "reset": "restart")",
        step->node));
  }
  give_up_snapshots(
      fmt::format("node {} does not do after a fresh start what its copy did", step->node));
}

void Cluster::reset_to(Start start) {
  const bool is_repeated = std::exchange(last_asked_, start) == start;
  if (!may_use_snapshots_ || disk_use_ != DiskUse::kNone) return restart(start);
  stop();
  // An observer is told of one set-up for each reset.
  {
    const NoObserver unobserved(*this);
    if (snapshot_ && audited_steps_ && !audited_steps_->steps().empty()) audit_last_copy();
    audited_steps_.reset();
    if (snapshot_ && snapshot_->start != start && is_repeated) snapshot_.reset();
    if (!snapshot_ && may_use_snapshots_ && is_repeated) take_snapshot(start);
  }
  if (!snapshot_ || snapshot_->start != start) return restart(start);
  try {
    deploy(start, snapshot_.get());
  } catch (const ControlError& error) {
    give_up_snapshots(error.what());
    return restart(start);
  }
  if (++snapshot_->copies == snapshot_->next_audited) {
    snapshot_->next_audited *= 4;
    audited_steps_ = std::make_unique<StepLog>();
    deployment_->log_steps(audited_steps_.get());
  }
}

}  // namespace met
