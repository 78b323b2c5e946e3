#include "kernel/tasks/exec.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "channel/linkage.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/instruction_traps.hpp"
#include "kernel/tasks/turn.hpp"

namespace met::kernel {
namespace {

constexpr size_t kLineBytes = sizeof Execution::lines[0];

// What stands at the end of a path, behind any scripts.
struct Executable {
  // The text after the program's name that says why it would escape control, or null.
  const char* obstacle = nullptr;
  // Why Linux would not execute it. It is known only for one that the loader would map.
  long error = 0;
  // Its open file, if the loader has to map it.
  long file = -1;
};

Executable find_executable(int folder, const char* path, int depth);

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

bool can_preload() {
  return can_read(state().library_path.c_str()) || can_read(open_library_path().c_str());
}

Executable examine_elf(long file, const Elf64_Ehdr& header) {
  if (header.e_ident[EI_CLASS] != ELFCLASS64 || header.e_machine != EM_X86_64) {
    return {" is not an x86-64 program"};
  }
  const auto linkage = channel::linkage_of(header, [=](void* bytes, size_t size, size_t offset) {
    return real(SYS_pread64, file, bytes, size, offset) == static_cast<long>(size);
  });
  if (linkage.takes_library && can_preload()) return {};
  if ((header.e_type != ET_EXEC && header.e_type != ET_DYN) || header.e_phnum == 0 ||
      header.e_phentsize != sizeof(Elf64_Phdr)) {
    return {.error = -ENOEXEC};
  }
  if (linkage.interpreter[0] != '\0') {
    if (const long error = real(SYS_access, linkage.interpreter, X_OK)) return {.error = error};
  }
  return {.file = file};
}

// Cuts the line into the interpreter and its one argument, as Linux does.
Executable follow_script(char* line, int depth) {
  const auto is_blank = [](char letter) { return letter == ' ' || letter == '\t'; };
  char* end = std::find(line, line + std::string_view(line).size(), '\n');
  while (is_blank(end[-1])) --end;
  char* interpreter = std::find_if_not(line + 2, end, is_blank);
  char* gap = std::find_if(interpreter, end, is_blank);
  const char* argument = std::find_if_not(gap, end, is_blank);
  *gap = *end = '\0';
  const Executable found = find_executable(AT_FDCWD, interpreter, depth + 1);
  Vector<const char*>& arguments = state().execution->arguments;
  arguments.push_back(interpreter);
  if (argument != end) arguments.push_back(argument);
  return found;
}

// `file` is negative if it cannot be read.
Executable examine(long file, const struct stat& status, int depth) {
  char* start = state().execution->lines[std::min(depth, kScriptDepth)];
  Elf64_Ehdr header = {};
  real(SYS_pread64, file, &header, sizeof header, 0);
  // Linux ignores the privileges of a script.
  if (std::memcmp(&header, "#!", 2) == 0) {
    if (depth > kScriptDepth) return {.error = -ELOOP};
    real(SYS_pread64, file, start, kLineBytes - 1, 0);
    return follow_script(start, depth);
  }
  if (changes_identity(status)) {
    return {
        " would run set-user-ID or set-group-ID, where Linux preloads no library. Use a plain "
        "copy of it"};
  }
  if (real(SYS_getuid) != 0 && real(SYS_fgetxattr, file, "security.capability", nullptr, 0) > 0) {
    return {" has file capabilities, so Linux preloads no library. Use a plain copy of it"};
  }
  if (std::memcmp(&header, ELFMAG, SELFMAG) == 0) return examine_elf(file, header);
  if (file >= 0) return {};
  if (file != -EACCES) return {.error = file};
  if (!can_preload()) return {" cannot be read, and could not load the library"};
  report_unsupported(
      "a program that may be executed but not read: if it is linked statically, it runs without "
      "control");
  return {};
}

// Empty for a file that cannot be executed at all: the real call says why.
Executable find_executable(int folder, const char* path, int depth) {
  struct stat status = {};
  if (real(SYS_newfstatat, folder, path, &status, 0) != 0 || !S_ISREG(status.st_mode)) return {};
  if (real(SYS_faccessat, folder, path, X_OK) != 0) return {};
  const long file = real(SYS_openat, folder, path, O_RDONLY);
  const Executable found = examine(file, status, depth);
  if (file >= 0 && file != found.file) real(SYS_close, file);
  return found;
}

// For what glibc's loader reads before the library has started.
const char* with_real_scratch_name(const char* own_copy) {
  restore_scratch_name({const_cast<char*>(own_copy), std::string_view(own_copy).size()});
  return own_copy;
}

// The program's environment, with what the library or the loader needs to find the node again.
void prepare_environment(Execution& execution, char* const* given) {
  const std::string_view library = state().library_path;
  const bool preloads = execution.program < 0;
  execution.preload << "LD_PRELOAD=";
  if (preloads && can_read(state().library_path.c_str())) {
    execution.preload << library;
  } else if (preloads) {
    execution.preload << open_library_path();
  }
  execution.arena << kArenaVariable << "=" << current_process().hidden[kHiddenArena];
  const auto has_any = [&] { return !std::string_view(execution.preload).ends_with('='); };
  for (; given != nullptr && *given != nullptr; ++given) {
    std::string_view entry = *given;
    if (take_prefix(entry, "LD_PRELOAD=")) {
      if (take_prefix(entry, library) || take_prefix(entry, "/proc/self/fd/")) take_number(entry);
      take_prefix(entry, ":");
      if (!entry.empty()) execution.preload << (has_any() ? ":" : "") << entry;
    } else if (preloads && entry.starts_with("LD_LIBRARY_PATH=") &&
               execution.library_path.empty()) {
      execution.library_path.append(entry);
      execution.environment.push_back(with_real_scratch_name(execution.library_path.as_c_string()));
    } else if (!take_prefix(entry, kArenaVariable) || !take_prefix(entry, "=")) {
      execution.environment.push_back(*given);
    }
  }
  if (has_any()) execution.environment.push_back(with_real_scratch_name(execution.preload.c_str()));
  execution.environment.push_back(execution.arena.c_str());
  execution.environment.push_back(nullptr);
}

// The loader gets the program's own arguments, so that they are what /proc and ps show.
long execute_loader(Execution& execution, char* const* given) {
  Vector<const char*>& arguments = execution.arguments;
  if (!arguments.empty()) {
    arguments.push_back(execution.path.c_str());
    if (given != nullptr && *given != nullptr) ++given;
  }
  for (; given != nullptr && *given != nullptr; ++given) arguments.push_back(*given);
  arguments.push_back(nullptr);
  const long error = real(SYS_execveat, current_process().hidden[kHiddenLoader], "",
                          arguments.begin(), execution.environment.begin(), AT_EMPTY_PATH);
  real(SYS_close, execution.program);
  if (error == -EACCES) fail("the node's user may not execute met-loader");
  return error;
}

}  // namespace

long sys_execveat(int folder, const char* path, char* const* arguments, char* const* environment,
                  int flags) {
  if (path == nullptr) return -EFAULT;
  if (state().execution != nullptr) destroy(state().execution);
  Execution& execution = *(state().execution = create<Execution>());
  const bool unnamed = *path == '\0' && (flags & AT_EMPTY_PATH) != 0;
  if (*path != '/' && folder != AT_FDCWD) {
    execution.path << "/dev/fd/" << folder << (unnamed ? "" : "/");
  }
  execution.path << path;
  Text<32> by_descriptor;
  by_descriptor << "/proc/self/fd/" << folder;
  if (unnamed && !can_read("/proc/self/fd"))
    fail("a program is executed by its descriptor where there is no /proc");
  const Executable found = find_executable(folder, unnamed ? by_descriptor.c_str() : path, 0);
  if (found.obstacle != nullptr) {
    fail(Text<>() << (unnamed ? "a program that the node executes" : path) << found.obstacle);
  }
  if (found.error != 0) return found.error;
  execution.program = static_cast<int>(found.file);
  prepare_environment(execution, environment);
  return_to_own_carrier();
  unguard_turn();
  // glibc's loader reads the counter before the library can serve it.
  set_counter_trap(false);
  const long error = found.file >= 0 ? execute_loader(execution, arguments)
                                     : real(SYS_execveat, folder, path, arguments,
                                            execution.environment.begin(), flags);
  set_counter_trap(current_thread().is_starting || current_process().reads_counter);
  guard_turn();
  return error;
}

}  // namespace met::kernel
