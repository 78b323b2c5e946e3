// Maps an ELF file into this process as Linux does for exec.
#pragma once

#include <elf.h>

#include <cstdint>

namespace met::loader {

struct Image {
  // What was added to each address in the file.
  uintptr_t shift = 0;
  uintptr_t entry = 0;
  uintptr_t headers = 0;
  uintptr_t header_count = 0;
  // These two are null if the file has none.
  Elf64_Dyn* dynamic = nullptr;
  const char* interpreter = nullptr;
  bool executes_stack = false;
};

// A file that can lie anywhere goes to `preferred_address` if that is free. Ends the process if the
// file cannot be mapped.
Image map_image(int file, const char* name, uintptr_t preferred_address);

}  // namespace met::loader
