// The part of Deployment that logs steps, and starts from a snapshot.
#include <fmt/format.h>

#include "cluster/deployment.hpp"
#include "support/errors.hpp"

namespace met {

void Deployment::queue(Member& target, const NodeInput& input, bool ends_step) {
  if (is_recalling()) return recalled_->add_input(input);
  if (step_log_ != nullptr && !target.plan->is_client_program) step_log_->add_input(input);
  target.node->channel().queue(input, ends_step);
}

void Deployment::recall_step(Member& target) {
  const StepLog::Step& step = recalled_->steps()[steps_recalled_++];
  if (recalled_->take_inputs() != step.inputs || step.node != target.plan->number) {
    throw ControlError("the set-up does not give the nodes the same inputs each time");
  }
  target.node->channel().recall_step(step.outputs, step.deadline_ns);
}

void Deployment::start_from(StartSnapshot& snapshot) {
  for (NodeSnapshot& node : snapshot.nodes) node.restore_files();
  for (Member& each : members_)
    each.node = snapshot.nodes[each.plan->number - 1].start_copy(launch_);
  recalled_ = &snapshot.set_up;
  for (Member& each : members_) finish_step(each, 0, {channel::Input::kWake});
  run_prompt_inputs();
}

std::string Deployment::move_into(StartSnapshot& snapshot) {
  if (step_log_ == nullptr) return "a node has ended, or their set-up is too long to keep";
  for (Member& each : members_) {
    const std::string obstacle = each.node->become_snapshot();
    if (!obstacle.empty()) return fmt::format("{} {}", each.plan->title, obstacle);
  }
  for (Member& each : members_) snapshot.nodes.emplace_back(std::move(each.node), *each.plan);
  return "";
}

std::optional<StepLog::Step> Deployment::repeat_steps(const StepLog& log) {
  for (const StepLog::Step& step : log.steps()) {
    Channel& channel = node(step.node).channel();
    for (const StepLog::Step::Input& input : step.inputs) {
      channel.queue({input.kind, input.connection, input.payload}, &input == &step.inputs.back());
    }
    StepLog::Step again{step.node, step.inputs};
    try {
      if (!node(step.node).await_step()) return again;
    } catch (const Failed&) {
      return again;
    }
    again.outputs = channel.outputs();
    again.deadline_ns = channel.deadline_ns();
    if (again != step) return again;
  }
  return std::nullopt;
}

}  // namespace met
