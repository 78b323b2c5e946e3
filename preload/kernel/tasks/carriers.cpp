#include "kernel/tasks/carriers.hpp"

#include <sched.h>
#include <sys/prctl.h>
#include <utility>

#include "kernel/base/real.hpp"
#include "kernel/outputs.hpp"
#include "kernel/snapshot/obstacles.hpp"
#include "kernel/tasks/instruction_traps.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/tasks/turn.hpp"

// Both keep the registers that a function must on the stack, and its pointer in `saved`. The first
// then takes up those at `next`. The second calls `run(argument)` on another stack.
extern "C" void met_swap_stacks(void** saved, void* next);
extern "C" void met_leave_stack(void** saved, void* top, void (*run)(void*), void* argument);
// clone for a thread that calls `run(argument)` on that stack.
extern "C" long met_start_thread(uint64_t flags, void* top, void (*run)(void*), void* argument);
asm(R"(
  .pushsection .text
  .macro met_save_registers
  pushq %rbp
  pushq %rbx
  pushq %r12
  pushq %r13
  pushq %r14
  pushq %r15
  subq $8, %rsp
  stmxcsr (%rsp)
  fnstcw 4(%rsp)
  movq %rsp, (%rdi)
  movq %rsi, %rsp
  .endm
  .globl met_swap_stacks, met_leave_stack
  .hidden met_swap_stacks, met_leave_stack
met_swap_stacks:
  met_save_registers
  ldmxcsr (%rsp)
  fldcw 4(%rsp)
  addq $8, %rsp
  popq %r15
  popq %r14
  popq %r13
  popq %r12
  popq %rbx
  popq %rbp
  ret
met_leave_stack:
  met_save_registers
  movq %rcx, %rdi
  call *%rdx
  hlt
  .globl met_start_thread
  .hidden met_start_thread
met_start_thread:
  movq %rcx, %r9
  movl $56, %eax
  syscall
  testq %rax, %rax
  jz 1f
  ret
1:
  movq %r9, %rdi
  call *%rdx
  hlt
  .popsection
)");

namespace met::kernel {
namespace {

// A trap has them in its frame, and the caller of a function expects none to be kept.
[[gnu::noinline]] Turn with_vector_registers_kept(Turn (*leave)(Thread&, Thread&), Thread& self,
                                                  Thread& next) {
  // Of x87, SSE, AVX and AVX-512.
  constexpr uint32_t kParts = 0xe7;
  struct alignas(64) {
    char legacy[512];
    char header[64];
    char rest[2112];
  } saved;
  std::memset(saved.header, 0, sizeof saved.header);
  asm volatile("xsave64 %0" : "+m"(saved) : "a"(kParts), "d"(0));
  const Turn turn = leave(self, next);
  asm volatile("xrstor64 %0"
               :
               : "m"(saved), "a"(kParts), "d"(0)
               : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9",
                 "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15");
  return turn;
}

Turn leave_by(Turn (*leave)(Thread&, Thread&), Thread& self, Thread& next) {
  return self.is_at_site ? with_vector_registers_kept(leave, self, next) : leave(self, next);
}

void note_carrier(Thread& owner) {
  state().carrier = &owner;
  if (owner.is_starting) review_instruction_traps(owner);
}

bool shares_carriers(const Process& process) {
  return state().settings.is_plain == 0 && !process.keeps_threads_apart;
}

void save_thread_pointers(Thread& thread) {
  asm volatile("rdfsbase %0; rdgsbase %1"
               : "=r"(thread.thread_pointers[0]), "=r"(thread.thread_pointers[1]));
}

// The other two are of the thread that this kernel thread has carried until now.
void take_over(const Thread& next, uintptr_t last_second_pointer, SignalSet last_mask) {
  asm volatile("wrfsbase %0" : : "r"(next.thread_pointers[0]));
  if (next.thread_pointers[1] != last_second_pointer)
    asm volatile("wrgsbase %0" : : "r"(next.thread_pointers[1]));
  if (next.real_mask != last_mask)
    real(SYS_rt_sigprocmask, SIG_SETMASK, &next.real_mask, nullptr, sizeof(SignalSet));
}

[[noreturn]] void resume_in_turn(Thread& owner, uintptr_t last_second_pointer,
                                 SignalSet last_mask) {
  const Turn turn = await_turn(owner);
  owner.turn = turn;
  note_carrier(owner);
  take_over(owner, last_second_pointer, last_mask);
  void* unused = nullptr;
  met_swap_stacks(&unused, std::exchange(owner.saved_stack, nullptr));
  __builtin_unreachable();
}

// Once the turn has moved on, the thread that left may run elsewhere, so nothing of it is used.
[[noreturn]] void wait_on_landing_stack(void* next) {
  Thread& owner = *state().carrier;
  const uintptr_t last_second_pointer = current_thread().thread_pointers[1];
  const SignalSet last_mask = current_thread().real_mask;
  give_turn(*static_cast<Thread*>(next));
  resume_in_turn(owner, last_second_pointer, last_mask);
}

void* top_of(const stack_t& stack) { return static_cast<char*>(stack.ss_sp) + stack.ss_size; }

void become_carrier_of(Thread& owner) {
  owner.real_id = static_cast<pid_t>(real(SYS_gettid));
  guard_turn();
  prepare_kernel_thread(owner);
}

// It starts with every signal blocked, and with some thread's second pointer.
[[noreturn]] void begin_carrier(void* raw_owner) {
  Thread& owner = *static_cast<Thread*>(raw_owner);
  become_carrier_of(owner);
  resume_in_turn(owner, UINTPTR_MAX, ~SignalSet{0});
}

Turn swap_with(Thread& self, Thread& next) {
  state().running = &next;
  next.turn = Turn::kGiven;
  save_thread_pointers(self);
  take_over(next, self.thread_pointers[1], self.real_mask);
  met_swap_stacks(&self.saved_stack, std::exchange(next.saved_stack, nullptr));
  return self.turn;
}

Turn leave_carrier(Thread& self, Thread& next) {
  save_thread_pointers(self);
  met_leave_stack(&self.saved_stack, top_of(state().carrier->landing_stack), wait_on_landing_stack,
                  &next);
  return self.turn;
}

}  // namespace

Turn await_turn_in_place(Thread& self) {
  const Turn turn = await_turn(self);
  note_carrier(self);
  return turn;
}

Turn switch_to(Thread& self, Thread& next) {
  const Process& process = *self.process;
  if (next.process == &process && next.saved_stack != nullptr && shares_carriers(process)) {
    return leave_by(swap_with, self, next);
  }
  if (state().carrier != &self || (shares_carriers(process) && has_several_threads(process)))
    return leave_by(leave_carrier, self, next);
  give_turn(next);
  return await_turn_in_place(self);
}

void return_to_own_carrier() {
  if (Thread& self = current_thread(); state().carrier != &self)
    leave_by(leave_carrier, self, self);
}

long sys_rseq(const Call& call) {
  const long result = real(call);
  if (result == 0) current_thread().sequences = call.arguments[2].value == 0 ? call : Call{};
  return result;
}

bool can_fork_all_threads() {
  for (const Thread& thread : current_process().threads) {
    if (thread.saved_stack == nullptr && &thread != &current_thread()) return false;
  }
  return true;
}

void create_carriers(const std::array<char, 16>* names) {
  constexpr uint64_t kThreadFlags =
      CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD | CLONE_SYSVSEM;
  constexpr int kUnregisters = 1;
  Process& process = current_process();
  Thread& first = *process.threads.first();
  // Linux would go on writing to the memory of a thread that may end before this kernel thread.
  if (Call registration = state().carrier->sequences;
      registration.number != 0 && state().carrier != &first) {
    registration.arguments[2] = kUnregisters;
    real(registration);
  }
  process.real_id = static_cast<pid_t>(real(SYS_getpid));
  state().carrier = &first;
  become_carrier_of(first);
  take_turn_as(first);
  // Each inherits its name.
  const auto* name = names;
  for (Thread& thread : process.threads) {
    thread.is_starting = false;
    if (&thread != &first) {
      real(SYS_prctl, PR_SET_NAME, name->data());
      const long id =
          met_start_thread(kThreadFlags, top_of(thread.landing_stack), begin_carrier, &thread);
      if (id < 0) fail("Linux refuses a thread to a copy of the node's snapshot");
      thread.real_id = static_cast<pid_t>(id);
    }
    ++name;
  }
  real(SYS_prctl, PR_SET_NAME, names->data());
}

void keep_threads_apart() {
  rule_out_snapshot("has changed its rights or namespaces");
  return_to_own_carrier();
  if (has_several_threads(current_process())) current_process().keeps_threads_apart = true;
}

}  // namespace met::kernel
