#include "kernel/files/system_files.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/interfaces.hpp"
#include "kernel/net/socket_tables.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/auxiliary_vector.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Every process seems to have 16 MiB in memory.
constexpr uint64_t kResidentPages = 4096;
constexpr uint64_t kResidentKilobytes = kResidentPages * 4;

// The real contents of a file, and those that the program gets.
class Rewrite {
 public:
  // Takes the real contents up to the next `separator`, which is dropped.
  std::string_view take_until(char separator) { return take_field(rest_, separator); }

  // The last part of the path, which must outlive this.
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] std::string_view result() const { return {result_.front(), result_.size()}; }

  Rewrite& operator<<(std::string_view text) {
    result_.append(text);
    return *this;
  }

  Rewrite& operator<<(uint64_t number) { return *this << (Text<24>() << number); }

  // Returns 0 or an error.
  long read(const char* path) {
    name_ = path;
    name_.remove_prefix(name_.rfind('/') + 1);
    const long error = read_whole_file(path, real_);
    rest_ = {real_.front(), real_.size()};
    return error;
  }

  const Process* process = nullptr;

 private:
  ByteQueue real_;
  ByteQueue result_;
  std::string_view rest_;
  std::string_view name_;
};

// Every resolver reads this file, so names need no hook in any of them.
void write_hosts(Rewrite& file) {
  for (uint32_t node = 1; node <= state().settings.node_count; ++node) {
    file << "127.77.0." << node << " node" << node << "\n";
  }
  file << file.rest();
}

void write_uuid(Rewrite& file, uint64_t high, uint64_t low) {
  char text[] = "xxxxxxxx-xxxx-4xxx-axxx-xxxxxxxxxxxx\n";
  int digits = 0;
  for (char& place : text) {
    if (place != 'x') continue;
    place = "0123456789abcdef"[((digits < 16 ? high : low) >> (digits % 16 * 4)) & 15];
    ++digits;
  }
  file << text;
}

void write_random_uuid(Rewrite& file) {
  const uint64_t high = random_word();
  write_uuid(file, high, random_word());
}

void write_boot_id(Rewrite& file) { write_uuid(file, libc_seed(), state().settings.node); }

void write_hostname(Rewrite& file) { file << "node" << state().settings.node << "\n"; }

void write_load(Rewrite& file) { file << "0.00 0.00 0.00 1/1 1\n"; }

void write_uptime(Rewrite& file) {
  timespec time = {};
  sys_clock_gettime(CLOCK_BOOTTIME, &time);
  file << time.tv_sec << ".00 0.00\n";
}

// Half of the memory is always free.
void write_memory(Rewrite& file) {
  uint64_t free_kilobytes = 0;
  while (!file.rest().empty()) {
    const std::string_view name = file.take_until(':');
    std::string_view value = file.take_until('\n');
    file << name << ":";
    if (name == "MemTotal" || name == "Hugepagesize") {
      file << value << "\n";
      while (take_prefix(value, " ")) continue;
      if (name == "MemTotal") free_kilobytes = take_number(value) / 2;
    } else {
      file << " " << (name == "MemFree" || name == "MemAvailable" ? free_kilobytes : 0)
           << (value.ends_with("kB") ? " kB\n" : "\n");
    }
  }
}

uint64_t shown_id(std::string_view real_id) {
  while (take_prefix(real_id, "\t")) continue;
  const int id = take_number(real_id);
  return id == 0 || process_with(id) == nullptr ? kOutsideParent : virtual_id_of(id);
}

// The fields are numbered as in proc(5).
void write_process_stat(Rewrite& file) {
  const uint64_t id = shown_id(file.take_until(' '));
  const Process* process = process_with(static_cast<pid_t>(id));
  file << id << " ";
  // The name may hold any character, and ends at the last bracket.
  while (file.rest().find(')') != std::string_view::npos) file << file.take_until(')') << ")";
  file.take_until(' ');
  for (int field = 3; !file.rest().empty(); ++field) {
    const std::string_view value = file.take_until(' ');
    const bool counts_work = (field >= 10 && field <= 17) || field == 22 || field == 39;
    file << " ";
    if ((field == 5 || field == 6) && process != nullptr) {
      file << (field == 5 ? process->group : process->session);
    } else if (field >= 4 && field <= 6) {
      file << shown_id(value);
    } else if (field == 24 || counts_work) {
      file << (counts_work ? 0 : kResidentPages);
    } else {
      file << value;
    }
  }
}

void write_process_statm(Rewrite& file) {
  file << file.take_until(' ') << " " << kResidentPages << " 0 ";
  file.take_until(' ');
  file.take_until(' ');
  file << file.rest();
}

void write_process_status(Rewrite& file) {
  while (!file.rest().empty()) {
    const std::string_view name = file.take_until(':');
    const std::string_view value = file.take_until('\n');
    file << name << ":";
    if (name == "Tgid" || name == "Pid" || name == "PPid" || name.starts_with("NS")) {
      file << "\t" << shown_id(value);
    } else if (name == "VmRSS" || name == "VmHWM" || name.starts_with("Rss")) {
      file << "\t" << (name == "RssFile" || name == "RssShmem" ? 0 : kResidentKilobytes) << " kB";
    } else {
      file << (name.ends_with("ctxt_switches") ? "\t0" : value);
    }
    file << "\n";
  }
}

void write_sockets(Rewrite& file) {
  ByteQueue rows;
  write_socket_table(file.name(), rows);
  file << file.take_until('\n') << "\n" << rows.view();
}

// No processor has done any work, and the machine was booted when CLOCK_BOOTTIME says.
void write_machine_stat(Rewrite& file) {
  for (const char* processor : {"cpu ", "cpu0", "cpu1"})
    file << processor << " 0 0 0 0 0 0 0 0 0 0\n";
  file << "intr 0\nctxt 0\nbtime " << (state().settings.epoch_ns - kUptimeNs) / kSecondNs
       << "\nprocesses " << state().tasks_created << "\nprocs_running 1\nprocs_blocked 0\n";
}

// No page of any mapping counts as in use.
void write_mapping_sizes(Rewrite& file) {
  while (!file.rest().empty()) {
    std::string_view line = file.take_until('\n');
    const bool counts_pages = line.ends_with(" kB") && line.find("Size:") == std::string_view::npos;
    file << (counts_pages ? take_field(line, ':') : line) << (counts_pages ? ": 0 kB\n" : "\n");
  }
}

void write_auxiliary_vector(Rewrite& file) {
  ByteQueue vector;
  char* start = vector.extend(file.rest().size());
  std::ranges::copy(file.rest(), start);
  describe_loaded_program(*file.process, start, vector.size());
  file << vector.view();
}

void write_children(Rewrite& file) {
  while (!file.rest().empty()) {
    std::string_view id = file.take_until(' ');
    file << virtual_id_of(take_number(id)) << " ";
  }
}

void write_interfaces(Rewrite& file) {
  ByteQueue rows;
  write_interface_table(file.name(), rows);
  const int heading_lines = file.name() == "dev" ? 2 : static_cast<int>(file.name() == "route");
  for (int line = 0; line < heading_lines; ++line) file << file.take_until('\n') << "\n";
  file << rows.view();
}

using Writer = void (*)(Rewrite& file);

Writer network_writer_for(std::string_view name) {
  if (is_socket_table(name)) return write_sockets;
  return is_interface_table(name) ? write_interfaces : nullptr;
}

// Sets `process` for a file that is of one.
Writer writer_for(std::string_view path, const Process*& process) {
  if (path == "/etc/hosts") return write_hosts;
  if (!take_prefix(path, "/proc/")) return nullptr;
  if (path == "sys/kernel/random/uuid") return write_random_uuid;
  if (path == "sys/kernel/random/boot_id") return write_boot_id;
  if (path == "sys/kernel/hostname") return write_hostname;
  if (path == "loadavg") return write_load;
  if (path == "uptime") return write_uptime;
  if (path == "meminfo") return write_memory;
  if (path == "stat") return write_machine_stat;
  if (take_prefix(path, "net/")) return network_writer_for(path);
  const bool is_own = take_prefix(path, "self") || take_prefix(path, "thread-self");
  process = is_own ? &current_process() : process_with(take_number(path));
  if (process == nullptr) return nullptr;
  if (take_prefix(path, "/task/")) take_number(path);
  if (take_prefix(path, "/net/")) return network_writer_for(path);
  if (path == "/auxv") return write_auxiliary_vector;
  if (path == "/smaps" || path == "/smaps_rollup") return write_mapping_sizes;
  if (path == "/children") return write_children;
  if (path == "/stat") return write_process_stat;
  if (path == "/statm") return write_process_statm;
  return path == "/status" ? write_process_status : nullptr;
}

}  // namespace

std::optional<long> open_system_file(const char* path, int flags) {
  Rewrite contents;
  const Writer write = writer_for(path, contents.process);
  if (write == nullptr) return std::nullopt;
  const long error = contents.read(path);
  if (error != 0 && write != write_hosts) return error;
  write(contents);
  const long file = real(SYS_memfd_create, "met-file", (flags & O_CLOEXEC) != 0 ? MFD_CLOEXEC : 0);
  if (file >= 0) real(SYS_pwrite64, file, contents.result().data(), contents.result().size(), 0);
  return file;
}

}  // namespace met::kernel
