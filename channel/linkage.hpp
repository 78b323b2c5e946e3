// Tells the programs into which glibc's loader preloads the library from those that met-loader has
// to map. The controller asks for a node's first program, and the library for each later one.
#pragma once

#include <elf.h>

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace met::channel {

struct Linkage {
  bool takes_library = false;
  // The dynamic loader that the program names, if any.
  char interpreter[256] = {};
};

// `read(bytes, size, offset)` reads from the program's file, and returns whether it got all.
template <typename Read>
Linkage linkage_of(const Elf64_Ehdr& header, Read read) {
  Linkage linkage;
  Elf64_Phdr dynamic = {};
  for (size_t index = 0; index < header.e_phnum; ++index) {
    Elf64_Phdr part = {};
    if (!read(&part, sizeof part, header.e_phoff + index * sizeof part)) break;
    if (part.p_type == PT_DYNAMIC) dynamic = part;
    if (part.p_type != PT_INTERP) continue;
    read(linkage.interpreter, std::min(part.p_filesz, sizeof linkage.interpreter - 1),
         part.p_offset);
    std::string_view name = linkage.interpreter;
    name.remove_prefix(name.rfind('/') + 1);
    linkage.takes_library = name.starts_with("ld-linux");
    return linkage;
  }
  // glibc's loader can be run as a program. Unlike musl's, it defines versions of symbols.
  Elf64_Dyn entry = {};
  for (size_t at = 0; at < dynamic.p_filesz && read(&entry, sizeof entry, dynamic.p_offset + at);
       at += sizeof entry) {
    linkage.takes_library = linkage.takes_library || entry.d_tag == DT_VERDEF;
  }
  return linkage;
}

}  // namespace met::channel
