#include "kernel/tasks/exec.hpp"

#include <elf.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/base/real.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/turn.hpp"

namespace met::kernel {
namespace {

// Linux follows this many scripts that name a script as their interpreter.
constexpr int kScriptDepth = 4;

// The text after a program's name that says why the loader would not preload into it, or null.
using Obstacle = const char*;

Obstacle find_obstacle(int folder, const char* path, int depth);

// A shared object with no interpreter of its own has a name only if it is the loader itself.
bool has_soname(long file, const Elf64_Phdr& dynamic) {
  Elf64_Dyn entry;
  for (size_t offset = 0; offset < dynamic.p_filesz; offset += sizeof entry) {
    if (real(SYS_pread64, file, &entry, sizeof entry, dynamic.p_offset + offset) <= 0) break;
    if (entry.d_tag == DT_SONAME) return true;
  }
  return false;
}

Obstacle find_elf_obstacle(long file, const Elf64_Ehdr& header) {
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != EM_X86_64) {
    return " is not an x86-64 program";
  }
  for (size_t index = 0; index < header.e_phnum; ++index) {
    Elf64_Phdr part = {};
    real(SYS_pread64, file, &part, sizeof part, header.e_phoff + index * sizeof part);
    if (part.p_type == PT_INTERP) return nullptr;
    if (part.p_type == PT_DYNAMIC && has_soname(file, part)) return nullptr;
  }
  return " is linked statically, so no library can be loaded into it. Link it dynamically";
}

// The start of a file, with a zero byte at the end.
union Start {
  Elf64_Ehdr header;
  char line[256];
};

Obstacle find_interpreter_obstacle(Start& start, int depth) {
  char* interpreter = start.line + 2;
  while (*interpreter == ' ' || *interpreter == '\t') ++interpreter;
  char* end = interpreter;
  while (static_cast<unsigned char>(*end) > ' ') ++end;
  *end = '\0';
  return depth > kScriptDepth ? nullptr : find_obstacle(AT_FDCWD, interpreter, depth + 1);
}

bool changes_identity(const struct stat& status) {
  constexpr mode_t kSetsGroup = S_ISGID | S_IXGRP;
  return ((status.st_mode & S_ISUID) != 0 && status.st_uid != real(SYS_getuid)) ||
         ((status.st_mode & kSetsGroup) == kSetsGroup && status.st_gid != real(SYS_getgid)) ||
         real(SYS_getuid) != real(SYS_geteuid) || real(SYS_getgid) != real(SYS_getegid);
}

bool can_read(const char* path) { return real(SYS_access, path, R_OK) == 0; }

// Dropped privileges or a new root may hide the library's own path, but not the open file.
Text<32> open_library_path() {
  return Text<32>() << "/proc/self/fd/" << current_process().hidden[kHiddenLibrary];
}

// `file` is negative if it cannot be read.
Obstacle find_obstacle_in(long file, const struct stat& status, int depth) {
  Start start = {.line = {}};
  real(SYS_pread64, file, &start, sizeof start.line - 1, 0);
  // Linux ignores the privileges of a script.
  if (std::memcmp(start.line, "#!", 2) == 0) return find_interpreter_obstacle(start, depth);
  if (changes_identity(status)) {
    return " would run set-user-ID or set-group-ID, where Linux preloads no library. Use a plain "
           "copy of it";
  }
  if (real(SYS_getuid) != 0 && real(SYS_fgetxattr, file, "security.capability", nullptr, 0) > 0) {
    return " has file capabilities, so Linux preloads no library. Use a plain copy of it";
  }
  if (!can_read(state().library_path.c_str()) && !can_read(open_library_path().c_str())) {
    return " could not load the library, from a new root with no /proc or as a user who may not "
           "read it";
  }
  if (file == -EACCES) {
    report_unsupported(
        "a program that may be executed but not read: if it is linked statically, it runs without "
        "control");
  }
  const bool is_elf = std::memcmp(start.line, ELFMAG, SELFMAG) == 0;
  return is_elf ? find_elf_obstacle(file, start.header) : nullptr;
}

// Null too for a file that cannot be executed at all: the real call says why.
Obstacle find_obstacle(int folder, const char* path, int depth) {
  struct stat status = {};
  if (real(SYS_newfstatat, folder, path, &status, 0) != 0 || !S_ISREG(status.st_mode))
    return nullptr;
  if (real(SYS_faccessat, folder, path, X_OK) != 0) return nullptr;
  const long file = real(SYS_openat, folder, path, O_RDONLY | O_CLOEXEC);
  const Obstacle obstacle = find_obstacle_in(file, status, depth);
  if (file >= 0) real(SYS_close, file);
  return obstacle;
}

// The program's environment, with what the library needs to find the node again. It lies in the
// arena and is reused by the next exec, since one that succeeds cannot free it.
char* const* environment_for_child(char* const* given) {
  ExecEnvironment*& stored = state().exec_environment;
  if (stored != nullptr) destroy(stored);
  stored = create<ExecEnvironment>();
  const Process& process = current_process();

  const std::string_view library = state().library_path;
  stored->preload << "LD_PRELOAD=";
  if (can_read(state().library_path.c_str())) {
    stored->preload << library;
  } else {
    stored->preload << open_library_path();
  }
  stored->arena << kArenaVariable << "=" << process.hidden[kHiddenArena];

  for (; given != nullptr && *given != nullptr; ++given) {
    std::string_view entry = *given;
    if (take_prefix(entry, "LD_PRELOAD=")) {
      if (take_prefix(entry, library) || take_prefix(entry, "/proc/self/fd/")) take_number(entry);
      if (!entry.empty()) stored->preload << (entry[0] == ':' ? "" : ":") << entry;
    } else if (!take_prefix(entry, kArenaVariable) || !take_prefix(entry, "=")) {
      stored->entries.push_back(*given);
    }
  }
  stored->entries.push_back(stored->preload.c_str());
  stored->entries.push_back(stored->arena.c_str());
  stored->entries.push_back(nullptr);
  return const_cast<char* const*>(stored->entries.begin());
}

}  // namespace

long sys_execveat(int folder, const char* path, char* const* arguments, char* const* environment,
                  int flags) {
  if (path == nullptr) return -EFAULT;
  const RealPath program(path);
  Text<32> by_descriptor;
  by_descriptor << "/proc/self/fd/" << folder;
  const bool unnamed = *path == '\0' && (flags & AT_EMPTY_PATH) != 0;
  if (Obstacle obstacle =
          find_obstacle(folder, unnamed ? by_descriptor.c_str() : program.c_str(), 0)) {
    fail(Text<>() << (unnamed ? "a program that the node executes" : path) << obstacle);
  }
  char* const* entries = environment_for_child(environment);
  unguard_turn();
  const long error = real(SYS_execveat, folder, program.c_str(), arguments, entries, flags);
  guard_turn();
  return error;
}

}  // namespace met::kernel
