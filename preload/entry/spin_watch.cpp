#include "entry/spin_watch.hpp"

#include "entry/signal_handlers.hpp"
#include "entry/trap.hpp"
#include "kernel/faults/thread_order.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::entry {
namespace {

using kernel::current_thread;
using kernel::real;
using kernel::state;

// Far longer than a compiler or collector of a runtime works without a call, and well within the
// time that a step may take.
constexpr timespec kPeriod = {1, 0};
// For the rest of a step in which a thread has spun. That step will not repeat anyway, and a
// spinner that holds a lock half of the time may have to be preempted often.
constexpr timespec kShortPeriod = {0, 1'000'000};

void set_period(kernel::Thread& self, bool is_short) {
  self.has_short_ticks = is_short;
  const timespec period = is_short ? kShortPeriod : kPeriod;
  const itimerspec ticks = {period, period};
  real(SYS_timer_settime, self.spin_timer, 0, &ticks, nullptr);
}

void on_tick(int signal, siginfo_t* info, void* raw_context) {
  if (info->si_code != SI_TIMER) {
    on_signal(signal, info, raw_context);
    return;
  }
  auto& context = *static_cast<ucontext_t*>(raw_context);
  // Anywhere else, this thread has the turn and the virtual kernel is at rest.
  if (is_library_code(context.uc_mcontext.gregs[REG_RIP])) return;
  const uint64_t calls_before = current_thread().calls_at_last_tick;
  current_thread().calls_at_last_tick = state().calls;
  if (current_thread().has_short_ticks && !state().step.has_spun)
    return set_period(current_thread(), false);
  if (calls_before != state().calls) return;
  // It may be spinning on a thread that a fault holds, and no time passes while it does.
  kernel::end_holds();
  // Or on one that waits for a timeout, as Go's does before it tries to stop the spinner again.
  if (state().step.has_spun)
    kernel::move_clock_to(kernel::deadline_after(kernel::to_ns(kShortPeriod)));
  if (!kernel::others_can_run() && !kernel::has_thread_order()) return;
  state().step.has_spun = true;
  set_period(current_thread(), true);
  kernel::report_unsupported(
      "a thread ran for a second without a system call while another waited: it was preempted, "
      "so runs may differ");
  kernel::sys_sched_yield();
  if (kernel::leaves_with_signal()) kernel::raise_due_signal();
}

}  // namespace

void start_spin_watch() {
  set_real_handler(kernel::kSpinSignal, on_tick, SA_ONSTACK | SA_NODEFER, 0);
  watch_this_thread();
}

void watch_this_thread() {
  kernel::Thread& self = current_thread();
  sigevent event = {.sigev_signo = kernel::kSpinSignal, .sigev_notify = SIGEV_THREAD_ID};
  event._sigev_un._tid = self.real_id;
  if (real(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &self.spin_timer) == 0) {
    set_period(self, false);
  }
}

void stop_watching_this_thread() { real(SYS_timer_delete, current_thread().spin_timer); }

}  // namespace met::entry
