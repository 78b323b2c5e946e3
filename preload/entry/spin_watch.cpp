#include "entry/spin_watch.hpp"

#include "entry/signal_handlers.hpp"
#include "entry/trap.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/scheduler.hpp"

namespace met::entry {
namespace {

using kernel::current_thread;
using kernel::real;
using kernel::state;

// Far longer than a compiler or collector of a runtime works without a call, and well within the
// time that a step may take.
constexpr timespec kPeriod = {1, 0};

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
  if (calls_before != state().calls || !kernel::others_can_run()) return;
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
  const itimerspec ticks = {kPeriod, kPeriod};
  if (real(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &self.spin_timer) == 0) {
    real(SYS_timer_settime, self.spin_timer, 0, &ticks, nullptr);
  }
}

void stop_watching_this_thread() { real(SYS_timer_delete, current_thread().spin_timer); }

}  // namespace met::entry
