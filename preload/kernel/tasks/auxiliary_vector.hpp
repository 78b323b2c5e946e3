// Linux's auxiliary vector of a process under the loader describes the loader.
#pragma once

#include <elf.h>

#include "kernel/tasks/task.hpp"

namespace met::kernel {

// Makes the first `bytes` of a copy describe the program.
inline void describe_loaded_program(const Process& process, void* vector, size_t bytes) {
  const LoadedProgram& program = process.loaded;
  if (program.entry == 0) return;
  for (auto* entry = static_cast<Elf64_auxv_t*>(vector);
       bytes >= sizeof *entry && entry->a_type != AT_NULL; ++entry, bytes -= sizeof *entry) {
    switch (entry->a_type) {
      case AT_PHDR: entry->a_un.a_val = program.headers; break;
      case AT_PHNUM: entry->a_un.a_val = program.header_count; break;
      case AT_ENTRY: entry->a_un.a_val = program.entry; break;
      case AT_BASE: entry->a_un.a_val = program.interpreter; break;
      case AT_EXECFN: entry->a_un.a_val = program.name; break;
      default: break;
    }
  }
}

}  // namespace met::kernel
