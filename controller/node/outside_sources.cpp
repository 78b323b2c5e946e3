#include "node/outside_sources.hpp"

#include <elf.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <set>

#include "support/process.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::string_view_literals;

std::set<std::string> code_files_below(pid_t keeper) {
  std::set<std::string> paths;
  for (const pid_t process : descendants_of(keeper)) {
    std::ifstream mappings(fmt::format("/proc/{}/maps", process));
    for (std::string line; std::getline(mappings, line);) {
      const size_t path_at = line.find('/');
      if (path_at != std::string::npos && line.find("xp ") < path_at)
        paths.insert(line.substr(path_at));
    }
  }
  // glibc's loader reads the counter only to time itself.
  std::erase_if(
      paths, [](const std::string& path) { return path.find("/ld-linux") != std::string::npos; });
  return paths;
}

// Its executable parts, or nothing if it is no ELF file.
std::string code_of(const std::string& path) {
  constexpr size_t kMostBytes = size_t{1} << 30U;
  std::ifstream file(path, std::ios::binary);
  const auto read = [&](uint64_t offset, void* bytes, size_t size) {
    return static_cast<bool>(
        file.seekg(static_cast<std::streamoff>(offset))
            .read(static_cast<char*>(bytes), static_cast<std::streamsize>(size)));
  };
  Elf64_Ehdr header{};
  if (!read(0, &header, sizeof header) || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    return "";
  std::string code;
  Elf64_Phdr part{};
  for (size_t i = 0;
       i < header.e_phnum && read(header.e_phoff + (i * sizeof part), &part, sizeof part); ++i) {
    if (part.p_type != PT_LOAD || (part.p_flags & PF_X) == 0 || part.p_filesz > kMostBytes)
      continue;
    code.resize(code.size() + part.p_filesz);
    read(part.p_offset, code.data() + code.size() - part.p_filesz, part.p_filesz);
  }
  return code;
}

// Any few bytes occur in a large program by chance, so each must have its usual sequel too: a test
// of the carry flag, or a shift of the counter's upper half.
std::set<std::string_view> instructions_in(std::string_view code) {
  constexpr size_t kSequelBytes = 16;
  constexpr std::array kCarryTests{"\x0f\x92"sv, "\x0f\x42"sv, "\x0f\x43"sv, "\x0f\x82"sv,
                                   "\x0f\x83"sv};
  // The library rewrites this one.
  constexpr std::string_view kGoCounterRead = "\x75\x10\x0f\x01\xf9"sv;
  std::set<std::string_view> found;
  for (size_t at = 2;
       (at = code.find('\x0f', at)) != std::string_view::npos && at + kSequelBytes < code.size();
       ++at) {
    const std::string_view here = code.substr(at, kSequelBytes);
    const auto has = [&](std::string_view bytes) {
      return here.find(bytes, 2) != std::string_view::npos;
    };
    const auto operand = static_cast<uint8_t>(here[2]);
    if (here[1] == '\xc7' && operand >= 0xf0) {
      const bool is_tested =
          here[3] == '\x72' || here[3] == '\x73' || std::ranges::any_of(kCarryTests, has);
      if (is_tested) found.insert(operand < 0xf8 ? "rdrand" : "rdseed");
    } else if ((here[1] == '\x31' || here.starts_with("\x0f\x01\xf9"sv)) &&
               has("\x48\xc1\xe2\x20"sv) && !code.substr(at - 2).starts_with(kGoCounterRead)) {
      found.insert("rdtsc");
    }
  }
  return found;
}

}  // namespace

std::string describe_outside_sources(const channel::Readings& readings, pid_t keeper,
                                     const std::string& program) {
  std::string calls;
  for (const auto& text : readings.texts) {
    const std::string_view call(text, strnlen(text, sizeof text));
    if (!call.empty()) calls += fmt::format("    {}\n", printable(call));
  }
  std::set<std::string> files = keeper != 0 ? code_files_below(keeper) : std::set<std::string>();
  if (files.empty()) files.insert(program);
  std::string holders;
  bool has_counter = false;
  for (const std::string& path : files) {
    for (const std::string_view instruction : instructions_in(code_of(path))) {
      holders += fmt::format("    {} in {}\n", instruction, printable(path));
      has_counter |= instruction == "rdtsc";
    }
  }
  std::string text = calls.empty() ? "  It has opened no file of the real machine that changes.\n"
                                   : "  Its last calls that read the real machine were:\n" + calls;
  if (!holders.empty())
    text += "  Its code has instructions that read the real processor, which it may have used:\n" +
            holders;
  if (has_counter) text += "  With MET_TRAP_RDTSC=1 in its environment, rdtsc always repeats.\n";
  return text;
}

}  // namespace met
