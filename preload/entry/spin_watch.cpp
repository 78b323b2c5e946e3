#include "entry/spin_watch.hpp"

#include <bit>
#include <utility>

#include "entry/signal_handlers.hpp"
#include "entry/spin_probe.hpp"
#include "entry/trap.hpp"
#include "kernel/faults/thread_order.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"

namespace met::entry {
namespace {

using kernel::current_thread;
using kernel::real;
using kernel::state;

// Far longer than a compiler or collector of a runtime works without a call, and well within the
// time that a step may take.
constexpr int64_t kLongestSilenceNs = 1'000'000'000;

void look_for_spinning(int /*signal*/, siginfo_t* info, void* raw_context) {
  auto& context = *static_cast<ucontext_t*>(raw_context);
  // The timer is that of the kernel thread.
  kernel::Thread& self = *state().carrier;
  bool& has_spun = state().step.has_spun;
  const bool is_quiet = std::exchange(self.calls_at_last_tick, state().calls) == state().calls;
  // A fault makes spinning common, as it stops threads where others expect them to go on at once.
  const bool is_under_fault = kernel::has_thread_order() || !state().held.empty();
  if (self.has_short_ticks && !has_spun && !is_under_fault && state().step.spins == 0) {
    return kernel::set_ticks(self, false);
  }
  const uint32_t ticks_before = is_quiet ? self.quiet_ticks : 0;
  self.quiet_ticks = is_quiet ? ticks_before + 1 + info->si_overrun : 0;
  if (!is_quiet || (!is_under_fault && !has_spun && !kernel::others_can_run()))
    return look_for_pause(context);
  const int64_t tick_ns = self.has_short_ticks ? kernel::kShortTickNs : kernel::kLongTickNs;
  if (!has_spun && (ticks_before == 0 || self.quiet_ticks * tick_ns < kLongestSilenceNs)) {
    // Ever more seldom, as it is slow.
    const bool is_due = std::bit_width(self.quiet_ticks) != std::bit_width(ticks_before);
    return is_due ? start_probe(context) : look_for_pause(context);
  }
  // This step will not repeat anyway, so further spins in it need not take a second each.
  has_spun = true;
  kernel::set_ticks(self, true);
  kernel::report_unsupported(
      "a thread ran for a second without a system call while another waited: it was preempted, "
      "so runs may differ");
  kernel::make_way_for_others();
  if (kernel::leaves_with_signal()) kernel::raise_due_signal();
}

void on_tick(int signal, siginfo_t* info, void* raw_context) {
  if (info->si_code != SI_TIMER) return on_signal(signal, info, raw_context);
  const auto& context = *static_cast<ucontext_t*>(raw_context);
  // Anywhere else, this thread has the turn and the virtual kernel is at rest.
  if (is_library_code(context.uc_mcontext.gregs[REG_RIP]) || is_probed(context)) return;
  run_on_call_stack<look_for_spinning>(signal, info, raw_context);
}

}  // namespace

void start_spin_watch() {
  set_real_handler(kernel::kSpinSignal, on_tick, SA_ONSTACK | SA_NODEFER, 0);
  watch_this_thread(current_thread());
}

void watch_this_thread(kernel::Thread& self) {
  sigevent event = {.sigev_signo = kernel::kSpinSignal, .sigev_notify = SIGEV_THREAD_ID};
  event._sigev_un._tid = self.real_id;
  if (real(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &self.spin_timer) == 0) {
    kernel::set_ticks(self, false);
  }
}

void stop_watching_this_thread() { real(SYS_timer_delete, current_thread().spin_timer); }

}  // namespace met::entry
