#include "kernel/tasks/carriers.hpp"

#include <utility>

#include "kernel/base/real.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/tasks/turn.hpp"

// Both keep the registers that a function must on the stack, and its pointer in `saved`. The first
// then takes up those at `next`. The second calls `run(argument)` on another stack.
extern "C" void met_swap_stacks(void** saved, void* next);
extern "C" void met_leave_stack(void** saved, void* top, void (*run)(void*), void* argument);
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
  .popsection
)");

namespace met::kernel {
namespace {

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

// Once the turn has moved on, the thread that left may run elsewhere, so nothing of it is used.
[[noreturn]] void wait_on_landing_stack(void* next) {
  Thread& owner = *state().carrier;
  const uintptr_t last_second_pointer = current_thread().thread_pointers[1];
  const SignalSet last_mask = current_thread().real_mask;
  give_turn(*static_cast<Thread*>(next));
  const Turn turn = await_turn(owner);
  owner.turn = turn;
  state().carrier = &owner;
  take_over(owner, last_second_pointer, last_mask);
  void* unused = nullptr;
  met_swap_stacks(&unused, std::exchange(owner.saved_stack, nullptr));
  __builtin_unreachable();
}

Turn leave_carrier(Thread& self, Thread& next) {
  const stack_t& landing = state().carrier->landing_stack;
  save_thread_pointers(self);
  met_leave_stack(&self.saved_stack, static_cast<char*>(landing.ss_sp) + landing.ss_size,
                  wait_on_landing_stack, &next);
  return self.turn;
}

}  // namespace

Turn await_turn_in_place(Thread& self) {
  const Turn turn = await_turn(self);
  state().carrier = &self;
  return turn;
}

Turn switch_to(Thread& self, Thread& next) {
  const Process& process = *self.process;
  if (next.process == &process && next.saved_stack != nullptr && shares_carriers(process)) {
    state().running = &next;
    next.turn = Turn::kGiven;
    save_thread_pointers(self);
    take_over(next, self.thread_pointers[1], self.real_mask);
    met_swap_stacks(&self.saved_stack, std::exchange(next.saved_stack, nullptr));
    return self.turn;
  }
  if (state().carrier != &self || (shares_carriers(process) && has_several_threads(process)))
    return leave_carrier(self, next);
  give_turn(next);
  return await_turn_in_place(self);
}

void return_to_own_carrier() {
  if (Thread& self = current_thread(); state().carrier != &self) leave_carrier(self, self);
}

void keep_threads_apart() {
  return_to_own_carrier();
  if (has_several_threads(current_process())) current_process().keeps_threads_apart = true;
}

}  // namespace met::kernel
