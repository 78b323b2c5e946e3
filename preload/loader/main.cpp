// met-loader: the virtual kernel as a program of its own, for programs into which no library can be
// preloaded. It is executed in the place of such a program, with that one's arguments. It maps the
// program, takes control, and jumps to it on the stack that Linux has built.
//
// As a node's first process, it is given PROGRAM ARGV0 ARGUMENTS..., and executes that.
#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "entry/start.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/auxiliary_vector.hpp"
#include "kernel/tasks/exec.hpp"
#include "loader/debug_list.hpp"
#include "loader/image.hpp"

// met_load returns where to go. A program takes RDX for a function to call as it exits.
asm(R"(
  .pushsection .text
  .globl _start
_start:
  xorl %ebp, %ebp
  movq %rsp, %rdi
  call met_load
  xorl %edx, %edx
  jmp *%rax
  .popsection
)");

namespace met::loader {
namespace {

using kernel::real;

// Where Linux puts a position-independent program.
constexpr uintptr_t kProgramAddress = 0x5555'5555'4000;
constexpr uintptr_t kPageMask = 4095;

char program_name[PATH_MAX];

// It lies at the address that it was linked for, but not every linker fills in its pointers.
void relocate_self() {
  const Elf64_Rela* next = nullptr;
  size_t bytes = 0;
  for (const Elf64_Dyn* entry = _DYNAMIC; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_RELA) next = reinterpret_cast<const Elf64_Rela*>(entry->d_un.d_ptr);
    if (entry->d_tag == DT_RELASZ) bytes = entry->d_un.d_val;
  }
  for (; next != nullptr && bytes != 0; ++next, bytes -= sizeof *next) {
    *reinterpret_cast<int64_t*>(next->r_offset) = next->r_addend;
  }
}

[[noreturn]] void execute_first_program(char** arguments, char** environment) {
  const long error = kernel::sys_execveat(AT_FDCWD, arguments[1], arguments + 2, environment, 0);
  kernel::segment().fate_detail = static_cast<int>(-error);
  kernel::segment().fate = channel::Fate::kNotExecuted;
  kernel::wake_controller();
  for (;;) real(SYS_exit_group, 1);
}

Image map_interpreter(const char* path) {
  const auto file = static_cast<int>(real(SYS_open, path, O_RDONLY));
  const Image image = map_image(file, path, 0);
  show_to_debuggers(image, file);
  real(SYS_close, file);
  return image;
}

uintptr_t load_program(char** arguments, char** environment) {
  kernel::Process& process = kernel::current_process();
  const std::string_view name = kernel::state().execution->path;
  std::ranges::copy(name, program_name);
  kernel::show_scratch_name({program_name, name.size()});
  real(SYS_prctl, PR_SET_NAME, program_name + (name.rfind('/') + 1));
  const int file = process.hidden[kernel::kHiddenProgram];
  const Image program = map_image(file, program_name, kProgramAddress);
  show_to_debuggers(program, file);
  const bool is_dynamic = program.interpreter != nullptr;
  const Image first = is_dynamic ? map_interpreter(program.interpreter) : program;
  if (program.executes_stack) {
    real(SYS_mprotect, reinterpret_cast<uintptr_t>(environment) & ~kPageMask, 1,
         PROT_READ | PROT_WRITE | PROT_EXEC | PROT_GROWSDOWN);
  }
  process.loaded = {program.headers, program.header_count, program.entry,
                    is_dynamic ? first.shift : 0, reinterpret_cast<uintptr_t>(program_name)};
  kernel::describe_loaded_program(process, entry::auxiliary_vector(environment), SIZE_MAX);
  if (kernel::state().settings.pinned_rand >= 0) {
    kernel::report_unsupported(kernel::Text<>() << "\"pin_rand\": rand() cannot be replaced in "
                                                << name << ", as it does not use the shared glibc");
  }
  entry::take_control(arguments, environment);
  return first.entry;
}

}  // namespace

// The stack starts with the number of arguments.
extern "C" [[gnu::used]] uintptr_t met_load(uintptr_t* stack) {
  relocate_self();
  auto** arguments = reinterpret_cast<char**>(stack + 1);
  char** environment = arguments + stack[0] + 1;
  const entry::Joining joining = entry::join_node(environment);
  if (joining == entry::Joining::kAsFirstProcess) execute_first_program(arguments, environment);
  if (joining == entry::Joining::kNoNode || kernel::state().execution->program < 0) {
    kernel::fail_unattached("met-loader is a part of met-intercept, which starts it when needed");
  }
  return load_program(arguments, environment);
}

}  // namespace met::loader
