#include "kernel/files/paths.hpp"

#include <sys/stat.h>

#include <climits>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

using channel::kShownScratchName;

void replace_all(std::span<char> text, std::string_view from, std::string_view to) {
  const std::string_view whole(text.data(), text.size());
  for (size_t at = 0; (at = whole.find(from, at)) != std::string_view::npos; at += to.size()) {
    std::ranges::copy(to, text.data() + at);
  }
}

bool is_below(std::string_view path, std::string_view folder) {
  return take_prefix(path, folder) && (path.empty() || path.starts_with('/'));
}

bool is_same_folder(int folder, const char* path) {
  const RealStatus one(folder, ".", 0);
  const RealStatus other(AT_FDCWD, path, 0);
  return one.error == 0 && one.device() == other.device() && one.stx_ino == other.stx_ino;
}

Text<64> own_shared_memory() {
  return Text<64>() << "/dev/shm/" << state().scratch_name << channel::kSharedMemorySuffix;
}

// What makes a relative path an absolute one, if that leads into /dev/shm. mkdir -p goes there from
// folder to folder.
std::string_view start_towards_shared_memory(int folder, std::string_view path) {
  if (path.empty() || path[0] == '/' || path == ".") return {};
  if (is_below(path, "shm") && is_same_folder(folder, "/dev")) return "/dev/";
  const bool is_there =
      state().has_named_shared_memory && is_same_folder(folder, own_shared_memory().c_str());
  return is_there ? "/dev/shm/" : "";
}

// Linux reads the set before it looks at the other arguments.
bool is_readable(const char* text) {
  const uintptr_t word = reinterpret_cast<uintptr_t>(text) & ~uintptr_t{7};
  return word != 0 && real(SYS_rt_sigprocmask, -1, word, nullptr, sizeof(SignalSet)) != -EFAULT;
}

void append_proc_path(std::string_view rest, ByteQueue& path) {
  const auto append_id = [&] {
    const int id = take_number(rest);
    if (id >= 0) path.append(Text<16>() << real_id_of(id));
    return id > 0 ? process_with(id) : nullptr;
  };
  const auto append_if_next = [&](std::string_view piece) {
    const bool is_next = take_prefix(rest, piece);
    if (is_next) path.append(piece);
    return is_next;
  };
  append_if_next("/proc/");
  if (rest.starts_with("thread-self")) return_to_own_carrier();
  const bool is_own = append_if_next("self") || append_if_next("thread-self");
  const Process* process = is_own ? &current_process() : append_id();
  if (append_if_next("/task/")) append_id();
  if (rest == "/exe" && process != nullptr && process->hidden[kHiddenProgram] >= 0) {
    return path.append(Text<16>() << "/fd/" << process->hidden[kHiddenProgram]);
  }
  path.append(rest);
}

void append_shared_memory_path(std::string_view rest, ByteQueue& path) {
  take_prefix(rest, "/dev/shm");
  std::string_view name = rest;
  while (take_prefix(name, "/")) continue;
  name = take_field(name, '/');
  Text<NAME_MAX + 16> folder;
  folder << "/dev/shm/";
  const bool is_the_machines =
      !name.empty() &&
      real(SYS_faccessat2, AT_FDCWD, (folder << name).c_str(), F_OK, AT_SYMLINK_NOFOLLOW) == 0;
  if (name.empty()) state().has_named_shared_memory = true;
  const Text<64> own = own_shared_memory();
  if (!is_the_machines) {
    // Like /dev/shm itself, as the node may change its user.
    if (real(SYS_mkdir, own.c_str(), S_IRWXU) == 0)
      real(SYS_chmod, own.c_str(), S_ISVTX | ACCESSPERMS);
  }
  path.append(is_the_machines ? "/dev/shm" : own.c_str());
  path.append(rest);
}

long copy_link(std::string_view text, char* target, size_t size) {
  return std::copy_n(text.begin(), std::min(text.size(), size), target) - target;
}

}  // namespace

void show_scratch_name(std::span<char> text) {
  replace_all(text, state().scratch_name, kShownScratchName);
}

void restore_scratch_name(std::span<char> text) {
  replace_all(text, kShownScratchName, state().scratch_name);
}

bool is_in_scratch_folder(std::string_view real_path) {
  const size_t at = real_path.find(state().scratch_name);
  if (at == std::string_view::npos) return false;
  // The name also starts that of the folder in /dev/shm.
  real_path.remove_prefix(at);
  return is_below(real_path, state().scratch_name);
}

const char* real_path(int folder, const char* path, ByteQueue& storage) {
  std::string_view text = path;
  const std::string_view start = start_towards_shared_memory(folder, text);
  const bool starts_in_proc =
      !text.empty() && text[0] != '/' && descriptor_at(folder).role == Role::kProcFolder;
  if (start.empty() && !starts_in_proc && !text.starts_with("/proc/") &&
      !is_below(text, "/dev/shm") && text.find(kShownScratchName) == std::string_view::npos) {
    return path;
  }
  ByteQueue whole;
  if (!start.empty()) whole.append(start);
  if (starts_in_proc && append_path_of(folder, whole)) whole.append("/");
  char* own_part = whole.extend(text.size());
  restore_scratch_name({own_part, std::ranges::copy(text, own_part).out});
  text = whole.view();
  storage.drop(storage.size());
  if (text.starts_with("/proc/")) {
    append_proc_path(text, storage);
  } else if (is_below(text, "/dev/shm")) {
    append_shared_memory_path(text, storage);
  } else {
    storage.append(text);
  }
  return storage.as_c_string();
}

bool make_paths_real(Call& call) {
  ByteQueue* storage = current_thread().real_paths;
  for (const PathArgument& argument : paths_of(call.number)) {
    if (argument.path < 0 || argument.path_in(call) == nullptr) continue;
    if (!is_readable(argument.path_in(call))) return false;
    // A link would keep the real id for the program to read.
    const bool is_target =
        argument.path == 0 && (call.number == SYS_symlink || call.number == SYS_symlinkat);
    if (is_target && std::string_view(argument.path_in(call)).starts_with("/proc/")) continue;
    call.arguments[argument.path] =
        real_path(argument.folder_in(call), argument.path_in(call), *storage++);
  }
  return true;
}

const char* parent_of(std::string_view path, ByteQueue& storage) {
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  storage.append(std::string_view(path.begin(), path.begin() + (path.rfind('/') + 1)));
  storage.append(".");
  return storage.as_c_string();
}

bool append_path_of(int descriptor, ByteQueue& path) {
  Text<48> link;
  link << "/proc/thread-self/fd/" << descriptor;
  // Too large for the stacks that calls come on.
  void* target = allocate(PATH_MAX);
  const long size = real(SYS_readlink, link.c_str(), target, PATH_MAX);
  path.append({static_cast<char*>(target), static_cast<size_t>(std::max(size, 0L))});
  deallocate(target, PATH_MAX);
  return size >= 0;
}

long sys_getcwd(char* path, size_t size) {
  const long result = real(SYS_getcwd, path, size);
  if (result > 0) show_scratch_name({path, static_cast<size_t>(result)});
  return result;
}

long sys_readlinkat(int folder, const char* path, char* target, int size) {
  const long result = real(SYS_readlinkat, folder, path, target, size);
  if (result < 0) return result;
  show_scratch_name({target, static_cast<size_t>(result)});
  const std::string_view link = path;
  Text<48> text;
  if (link == "/proc/self") return copy_link(text << current_process().id, target, size);
  if (link == "/proc/thread-self") {
    return copy_link(text << current_process().id << "/task/" << current_thread().id, target, size);
  }
  std::string_view found(target, result);
  if (take_prefix(found,
                  text << "/dev/shm/" << kShownScratchName << channel::kSharedMemorySuffix)) {
    char* rest = target + std::string_view("/dev/shm").size();
    return std::ranges::copy(found, rest).out - target;
  }
  text = {};
  const bool has_inode = found.starts_with("socket:[") || found.starts_with("pipe:[");
  if (!has_inode || (!link.starts_with("/proc/") && !link.starts_with("/dev/fd/"))) return result;
  return copy_link(
      text << (found[0] == 's' ? "socket:[" : "pipe:[") << inode_number_of(folder, path, 0) << "]",
      target, size);
}

}  // namespace met::kernel
