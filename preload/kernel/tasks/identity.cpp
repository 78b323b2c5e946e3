#include "kernel/tasks/identity.hpp"

#include <linux/capability.h>
#include <sched.h>
#include <sys/prctl.h>

#include "kernel/outputs.hpp"
#include "kernel/state.hpp"
#include "kernel/tasks/auxiliary_vector.hpp"
#include "kernel/tasks/call_filter.hpp"
#include "kernel/tasks/carriers.hpp"

namespace met::kernel {
namespace {

// Linux never gives an id above 2^22.
constexpr pid_t kFirstVirtualId = 5'000'000;
// Nodes differ in their ids, as programs name files and seed generators with them.
constexpr pid_t kIdsBetweenNodes = 10'000;

// Runtimes size their thread pools by this. With one processor, Go would run no other goroutine
// while one is in a blocking call.
constexpr uint64_t kProcessorSet = 0b11;

// PR_GET_AUXV, of Linux 6.4.
constexpr int kGetAuxiliaryVector = 0x4155'5856;

// The session of a process that is in the group, or 0.
pid_t session_of_group(pid_t group) {
  for (const Process& process : state().processes) {
    if (process.group == group) return process.session;
  }
  return group == first_group_id() ? group : 0;
}

// Linux's own would come at a moment that does not repeat.
long set_orphan_signal(unsigned long signal) {
  if (signal > kLastSignal) return -EINVAL;
  current_process().orphan_signal = static_cast<int>(signal);
  return 0;
}

}  // namespace

pid_t first_group_id() {
  return static_cast<pid_t>(kFirstVirtualId + state().settings.node * kIdsBetweenNodes);
}

pid_t next_task_id() { return static_cast<pid_t>(first_group_id() + ++state().tasks_created); }

Thread* find_thread(pid_t id) {
  for (Process& process : state().processes) {
    for (Thread& thread : process.threads) {
      if (thread.id == id || thread.real_id == id) return &thread;
    }
  }
  return nullptr;
}

Process* find_process(pid_t id) {
  if (id == 0) return &current_process();
  for (Process& process : state().processes) {
    if (process.id == id || process.real_id == id) return &process;
  }
  return nullptr;
}

Process* process_with(pid_t id) {
  const Thread* thread = id == 0 ? nullptr : find_thread(id);
  return thread != nullptr ? thread->process : find_process(id);
}

pid_t virtual_id_of(pid_t id) {
  if (id <= 0) return id;
  if (const Thread* thread = find_thread(id)) return thread->id;
  const Process* process = find_process(id);
  return process == nullptr ? id : process->id;
}

ucred own_credentials() {
  return {current_process().id, static_cast<uid_t>(real(SYS_geteuid)),
          static_cast<gid_t>(real(SYS_getegid))};
}

pid_t real_id_of(pid_t id) {
  if (id < kFirstVirtualId) return id;
  if (const Thread* thread = find_thread(id)) return thread->real_id;
  const Process* process = find_process(id);
  return process == nullptr ? id : process->real_id;
}

long pass_with_real_id(Call call, size_t index) {
  call.arguments[index] = real_id_of(call.arguments[index]);
  return real(call);
}

long pass_capability_call(const Call& call) {
  __user_cap_header_struct* header = call.arguments[0];
  if (header == nullptr) return -EFAULT;
  const pid_t given = header->pid;
  header->pid = real_id_of(given);
  const long result = real(call);
  header->pid = given;
  return result;
}

long sys_getppid() {
  const Process* parent = current_process().parent;
  return parent == nullptr ? kOutsideParent : parent->id;
}

long sys_getpgid(pid_t id) {
  const Process* process = process_with(id);
  return process == nullptr ? -ESRCH : process->group;
}

long sys_setpgid(pid_t id, pid_t group) {
  Process* process = find_process(id);
  Process* self = &current_process();
  if (group < 0) return -EINVAL;
  if (process == nullptr || (process != self && process->parent != self)) return -ESRCH;
  if (process->session != self->session) return -EPERM;
  if (process != self && process->has_executed) return -EACCES;
  if (process->session == process->id) return -EPERM;
  if (group == 0) group = process->id;
  if (group != process->id && session_of_group(group) != self->session) return -EPERM;
  process->group = group;
  return 0;
}

long sys_getsid(pid_t id) {
  const Process* process = process_with(id);
  return process == nullptr ? -ESRCH : process->session;
}

long sys_setsid() {
  Process& self = current_process();
  if (session_of_group(self.id) != 0) return -EPERM;
  self.group = self.session = self.id;
  return self.id;
}

long sys_uname(utsname* names) {
  if (const long error = real(SYS_uname, names)) return error;
  Text<sizeof names->nodename> name;
  name << "node" << state().settings.node;
  std::memcpy(names->nodename, name.c_str(), sizeof names->nodename);
  return 0;
}

long sys_sched_getaffinity(pid_t id, unsigned size, uint64_t* processors) {
  if (size == 0 || size % sizeof *processors != 0) return -EINVAL;
  if (process_with(id) == nullptr) return -ESRCH;
  if (processors == nullptr) return -EFAULT;
  *processors = kProcessorSet;
  return sizeof *processors;
}

// Which processor a node runs on is the controller's choice.
long sys_sched_setaffinity(pid_t id, unsigned size, const char* processors) {
  if (processors == nullptr && size != 0) return -EFAULT;
  if (process_with(id) == nullptr) return -ESRCH;
  const char* end = processors + std::min<size_t>(size, sizeof(cpu_set_t));
  return std::all_of(processors, end, [](char byte) { return byte == 0; }) ? -EINVAL : 0;
}

long sys_getcpu(unsigned* processor, unsigned* memory_node) {
  if (processor != nullptr) *processor = 0;
  if (memory_node != nullptr) *memory_node = 0;
  return 0;
}

long sys_prctl(const Call& call) {
  const int option = call.arguments[0];
  if (option == PR_SET_SYSCALL_USER_DISPATCH) return refuse("syscall user dispatch", -EINVAL);
  if (const unsigned long mode = call.arguments[1]; option == PR_SET_SECCOMP) {
    if (mode == SECCOMP_MODE_STRICT) return sys_seccomp(SECCOMP_SET_MODE_STRICT, 0, nullptr);
    if (mode == SECCOMP_MODE_FILTER)
      return sys_seccomp(SECCOMP_SET_MODE_FILTER, 0, call.arguments[2]);
  }
  const bool sets_rights =
      option == PR_SET_NO_NEW_PRIVS || option == PR_CAPBSET_DROP || option == PR_SET_SECUREBITS ||
      option == PR_SET_KEEPCAPS ||
      (option == PR_CAP_AMBIENT && call.arguments[1].value != PR_CAP_AMBIENT_IS_SET);
  if (sets_rights) keep_threads_apart();
  if (option == PR_SET_PTRACER) return pass_with_real_id(call, 1);
  if (option == PR_SET_PDEATHSIG) return set_orphan_signal(call.arguments[1]);
  if (int* signal = call.arguments[1]; option == PR_GET_PDEATHSIG && signal != nullptr) {
    *signal = current_process().orphan_signal;
    return 0;
  }
  if (option == kGetAuxiliaryVector) {
    const long result = real(call);
    if (result >= 0)
      describe_loaded_program(current_process(), call.arguments[1], call.arguments[2]);
    return result;
  }
  if (option == PR_SET_CHILD_SUBREAPER) {
    current_process().adopts_orphans = call.arguments[1].value != 0;
  }
  return real(call);
}

long sys_unshare(int flags) {
  if ((flags & CLONE_NEWPID) != 0) return refuse("unshare for process ids", -EINVAL);
  if ((flags & CLONE_FILES) != 0 && has_several_threads(current_process())) {
    return refuse("unshare for one thread's descriptors", -EINVAL);
  }
  return real(SYS_unshare, flags);
}

}  // namespace met::kernel
