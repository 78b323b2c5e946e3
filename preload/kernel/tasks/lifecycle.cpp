#include "kernel/tasks/lifecycle.hpp"

#include <sched.h>

#include "kernel/base/real.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/terminal_calls.hpp"
#include "kernel/tasks/futex.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/tasks/turn.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr int kWaitOptions = WNOHANG | WSTOPPED | WCONTINUED | __WNOTHREAD | __WCLONE | __WALL;

Thread& add_thread(Process& process, pid_t id) {
  Thread* spare = state().spare_threads.pop_front();
  if (spare != nullptr) spare->~Thread();
  Thread& thread = spare != nullptr ? *new (spare) Thread() : *create<Thread>();
  thread.process = &process;
  thread.id = id;
  process.threads.push_back(thread);
  return thread;
}

void remove_thread(Thread& thread) {
  line_of(thread).remove(thread);
  thread.wait = Wait::kNone;
  disarm(thread);
  if (thread.file_in_use != nullptr) release(*thread.file_in_use);
  for (Process& process : state().processes) {
    if (process.held_parent == &thread) process.held_parent = nullptr;
  }
  thread.process->threads.remove(thread);
  state().spare_threads.push_back(thread);
}

Process& add_process() {
  Process& process = *create<Process>();
  process.id = next_task_id();
  process.group = process.session = first_group_id();
  process.address_space = ++state().address_spaces_created;
  std::ranges::fill(process.hidden, -1);
  state().processes.push_back(process);
  ++state().live_processes;
  return process;
}

void remove_process(Process& process) {
  state().processes.remove(process);
  destroy(&process);
}

void release_parent(Process& process) {
  if (process.held_parent != nullptr) wake(*process.held_parent);
  process.held_parent = nullptr;
}

// Takes away all that a live process has, and leaves what wait needs.
void dismantle(Process& process) {
  for (Thread& thread : process.threads) remove_thread(thread);
  close_virtual_descriptors(process);
  delete_timers(process, false);
  release_parent(process);
  process.ended = true;
  --state().live_processes;
}

// The library does not see a crash. Only the parent could ask wait, but anyone can ask /proc, where
// the status is the last field.
void learn_wait_status(Process& process) {
  Text<32> path;
  path << "/proc/" << process.real_id << "/stat";
  const long file = real(SYS_open, path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return;
  char line[1024];
  std::string_view text(line, std::max(real(SYS_read, file, line, sizeof line), 0L));
  real(SYS_close, file);
  text.remove_prefix(text.rfind(' ') + 1);
  if (const int status = take_number(text); status > 0) process.wait_status = status;
}

siginfo_t describe_end(const Process& process) {
  siginfo_t info = {};
  info.si_signo = SIGCHLD;
  info.si_pid = process.id;
  info.si_uid = real(SYS_getuid);
  const bool exited = WIFEXITED(process.wait_status);
  const int killed = WCOREDUMP(process.wait_status) ? CLD_DUMPED : CLD_KILLED;
  info.si_code = exited ? CLD_EXITED : killed;
  info.si_status = exited ? WEXITSTATUS(process.wait_status) : WTERMSIG(process.wait_status);
  return info;
}

void tell_parent(Process& process) {
  Process* parent = process.parent;
  if (parent == nullptr) {
    remove_process(process);
    return;
  }
  siginfo_t info = describe_end(process);
  info.si_signo = process.exit_signal;
  if (info.si_signo != 0) send_signal(*parent, info);
  wake_all(parent->child_waiters);
  const SignalAction& action = parent->actions[SIGCHLD];
  if (action.handler == kIgnore || (action.flags & SA_NOCLDWAIT) != 0) remove_process(process);
}

void send_orphan_signal(Process& child, const Process& parent) {
  if (child.orphan_signal == 0) return;
  siginfo_t info = signal_from_self(child.orphan_signal, SI_USER);
  info.si_pid = parent.id;
  send_signal(child, info);
}

void hand_on_children(Process& process) {
  Process* heir = process.parent;
  while (heir != nullptr && !heir->adopts_orphans) heir = heir->parent;
  for (Process& child : state().processes) {
    if (child.parent != &process) continue;
    child.parent = heir;
    send_orphan_signal(child, process);
    if (child.ended) tell_parent(child);
  }
}

// A child that sends anything but SIGCHLD as it ends has to be asked for.
bool is_waited_for(const Process& child, int options) {
  return (options & __WALL) != 0 || (child.exit_signal != SIGCHLD) == ((options & __WCLONE) != 0);
}

// `id` selects as in wait4. Gives 0 with a null `found` if WNOHANG ends the wait.
long await_ended_child(pid_t id, int options, Process*& found) {
  Process& self = current_process();
  const pid_t group = id == 0 ? self.group : -id;
  for (;;) {
    bool has_child = false;
    for (Process& child : state().processes) {
      if (child.parent != &self || !is_waited_for(child, options)) continue;
      if (id > 0 ? child.id != id && child.real_id != id : id != -1 && child.group != group)
        continue;
      has_child = true;
      if (!child.ended || (options & WEXITED) == 0) continue;
      found = &child;
      return 0;
    }
    if (!has_child) return -ECHILD;
    if ((options & WNOHANG) != 0) {
      note_futile_call();
      return 0;
    }
    enlist(self.child_waiters);
    if (block(Wait::kQueue) == Woken::kSignal) return kRestart;
  }
}

}  // namespace

Thread& create_first_thread() {
  Process& process = add_process();
  Thread& thread = add_thread(process, process.id);
  thread.real_id = process.real_id = static_cast<pid_t>(real(SYS_getpid));
  return thread;
}

Thread& create_child(uint64_t flags) {
  const Thread& creator = current_thread();
  Process& parent = current_process();
  Thread* child = nullptr;
  if ((flags & CLONE_THREAD) != 0) {
    child = &add_thread(parent, next_task_id());
  } else {
    Process& process = add_process();
    process.parent = (flags & CLONE_PARENT) != 0 ? parent.parent : &parent;
    process.creator = creator.id;
    process.group = parent.group;
    process.session = parent.session;
    process.exit_signal = static_cast<int>(flags & CSIGNAL);
    if ((flags & CLONE_VM) != 0) process.address_space = parent.address_space;
    std::copy_n(parent.actions, kLastSignal + 1, process.actions);
    process.loaded = parent.loaded;
    process.keeps_threads_apart = parent.keeps_threads_apart;
    process.first_step = parent.first_step;
    process.reads_counter = parent.reads_counter;
    inherit_descriptors(process, parent);
    child = &add_thread(process, process.id);
  }
  child->blocked = creator.blocked;
  child->real_mask = creator.real_mask;
  child->filter = creator.filter;
  child->is_starting = creator.is_starting;
  state().runnable.push_back(*child);
  return *child;
}

void discard_child(Thread& child) {
  Process& process = *child.process;
  if (&process == &current_process()) {
    remove_thread(child);
    return;
  }
  dismantle(process);
  remove_process(process);
}

void await_child_start(Process& child) {
  child.held_parent = &current_thread();
  block(Wait::kChildStart);
}

void reset_after_exec() {
  Thread& self = current_thread();
  Process& process = current_process();
  for (Thread& thread : process.threads) {
    if (&thread != &self) remove_thread(thread);
  }
  self.id = process.id;
  self.real_id = process.real_id;
  self.program_stack = {.ss_flags = SS_DISABLE};
  self.sequences = {};
  process.address_space = ++state().address_spaces_created;
  process.exit_signal = SIGCHLD;
  process.has_executed = true;
  process.loaded = {};
  process.keeps_threads_apart = false;
  for (SignalAction& action : process.actions) {
    action = {.handler = action.handler == kIgnore ? kIgnore : kDefault};
  }
  delete_timers(process, true);
  forget_closed_descriptors();
  release_parent(process);
}

void bury(Thread& departed) {
  if (departed.exiting) {
    for (Process& child : state().processes) {
      if (child.creator == departed.id) send_orphan_signal(child, *departed.process);
    }
    remove_thread(departed);
    return;
  }
  Process& process = *departed.process;
  // Only then are its pipes closed and its status there to collect.
  await_real_end(process.real_id, -1);
  if (!WIFEXITED(process.wait_status)) learn_wait_status(process);
  // The keeper is about to end the node. What the others did until then would not repeat.
  while (process.id == first_group_id() + 1 && process.wait_status != 0) real(SYS_pause);
  dismantle(process);
  note_real_change();
  release_terminal_of(process);
  hand_on_children(process);
  tell_parent(process);
}

void sys_exit(int status) {
  Thread& self = current_thread();
  if (!has_several_threads(*self.process)) sys_exit_group(status);
  release_futexes(self);
  // Linux would clear the word again after the turn has moved on, when it may be another's.
  real(SYS_set_tid_address, nullptr);
  self.exiting = true;
  for (;;) real(SYS_exit, status);
}

void sys_exit_group(int status) {
  release_futexes(current_thread());
  release_robust_mutexes(current_process());
  current_process().wait_status = W_EXITCODE(status & 0xff, 0);
  // No thread may be left to do this afterwards.
  close_virtual_descriptors(current_process());
  for (;;) real(SYS_exit_group, status);
}

long sys_wait4(pid_t id, int* status, int options, rusage* usage) {
  if ((options & ~kWaitOptions) != 0) return -EINVAL;
  if (id == INT_MIN) return -ESRCH;
  Process* child = nullptr;
  const long error = await_ended_child(id, options | WEXITED, child);
  if (child == nullptr) return error;
  const long result = real(SYS_wait4, child->real_id, status, __WALL, nullptr);
  if (usage != nullptr) *usage = {};
  const pid_t child_id = child->id;
  remove_process(*child);
  return result < 0 ? result : child_id;
}

long sys_waitid(int id_type, pid_t id, siginfo_t* info, int options, rusage* usage) {
  if (id_type != P_ALL && id_type != P_PID && id_type != P_PGID) return -EINVAL;
  if ((id_type == P_PID && id <= 0) || (id_type == P_PGID && id < 0)) return -EINVAL;
  if ((options & ~(kWaitOptions | WEXITED | WNOWAIT)) != 0) return -EINVAL;
  if ((options & (WEXITED | WSTOPPED | WCONTINUED)) == 0) return -EINVAL;
  const pid_t one_or_group = id_type == P_PID ? id : -id;
  Process* child = nullptr;
  const long error = await_ended_child(id_type == P_ALL ? -1 : one_or_group, options, child);
  if (info != nullptr) *info = {};
  if (child == nullptr) return error;
  const long result = real(SYS_waitid, P_PID, child->real_id, info, options | __WALL, nullptr);
  if (info != nullptr) info->si_pid = child->id;
  if (usage != nullptr) *usage = {};
  if ((options & WNOWAIT) == 0) remove_process(*child);
  return result;
}

}  // namespace met::kernel
