#include "cluster/setup.hpp"

#include <fmt/core.h>

#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Of virtual time, between the tries of a request that waits for a text.
constexpr int64_t kRetryNs = 100'000'000;

class Setup {
 public:
  Setup(Deployment& deployment, const NodePlan& plan, int64_t within_ns)
      : deployment_(deployment), plan_(plan), within_ns_(within_ns) {}

  void await_listener() {
    if (plan_.client.protocol == ClientSettings::Protocol::kNone) return;
    if (wait_until([&] { return deployment_.takes_clients(plan_.number); })) return;
    std::vector<std::string> others;
    for (const Listener& listener : deployment_.network().listeners().all()) {
      if (listener.node == plan_.number) others.push_back(to_string(listener.address));
    }
    fail(fmt::format("did not listen{} within {} of virtual time{}",
                     plan_.port != 0 ? fmt::format(" on port {}", plan_.port) : "",
                     format_duration(within_ns_),
                     others.empty() ? "" : "; it listens on " + joined(others, ", ")));
  }

  void take(const NodePlan::Setup& step) {
    if (step.request.empty()) return deployment_.pass_time(step.run_ns, true);
    const std::string words = printable(joined(step.request, " "));
    const int64_t limit_ns = deployment_.now_ns() + within_ns_;
    for (;;) {
      const std::string reply = ask(step.request, words);
      const std::string text = reply_text(plan_.client, reply);
      if (!step.until && is_refusal(plan_.client, reply)) {
        fail(fmt::format(R"(refused the set-up request "{}": {})", words, printable(text)));
      }
      if (!step.until || text.find(*step.until) != std::string::npos) return;
      if (deployment_.now_ns() >= limit_ns) {
        fail(fmt::format(R"(did not answer "{}" with "{}" within {} of virtual time, but with: {})",
                         words, printable(*step.until), format_duration(within_ns_),
                         printable(text, 1000)));
      }
      deployment_.pass_time(kRetryNs, true);
    }
  }

 private:
  template <typename Condition>
  bool wait_until(Condition holds) {
    const int64_t limit_ns = deployment_.now_ns() + within_ns_;
    do {
      deployment_.settle();
      if (holds()) return true;
    } while (deployment_.run_next_timer(limit_ns));
    return false;
  }

  std::string ask(const RequestWords& request, const std::string& words) {
    auto reply = deployment_.request(plan_.number, 0, encode_request(plan_.client, request));
    const auto is_answered = [&] {
      for (Reply& late : deployment_.take_late_replies()) reply = std::move(late.bytes);
      return reply.has_value();
    };
    if (!wait_until(is_answered)) {
      fail(fmt::format(R"(did not answer the set-up request "{}" within {} of virtual time)", words,
                       format_duration(within_ns_)));
    }
    return *reply;
  }

  [[noreturn]] void fail(const std::string& problem) {
    throw ControlError(std::string(trimmed(fmt::format(
        "node {} {}\n{}", plan_.number, problem, deployment_.node(plan_.number).log_tail()))));
  }

  Deployment& deployment_;
  const NodePlan& plan_;
  int64_t within_ns_;
};

}  // namespace

std::vector<int> set_up(Deployment& deployment, const std::vector<NodePlan>& plans,
                        int64_t within_ns) {
  for (const NodePlan& plan : plans) Setup(deployment, plan, within_ns).await_listener();
  std::vector<int> with_sessions;
  for (const NodePlan& plan : plans) {
    bool may_have_session = false;
    for (const auto& step : plan.setup) {
      const uint64_t traffic = deployment.network().traffic();
      Setup(deployment, plan, within_ns).take(step);
      may_have_session |=
          !step.request.empty() && !step.until && deployment.network().traffic() == traffic;
    }
    if (may_have_session) with_sessions.push_back(plan.number);
  }
  // Opened now, so that the first request of a trace is a step like any other.
  for (const NodePlan& plan : plans) {
    if (!plan.inspect.empty() || !plan.reset.empty()) deployment.connection(plan.number);
  }
  deployment.settle();
  return with_sessions;
}

}  // namespace met
