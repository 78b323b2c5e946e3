#include "kernel/outputs.hpp"
#include "kernel/snapshot/obstacles.hpp"

#include <unistd.h>

namespace met::kernel {
namespace {

// As the shell's "found, but cannot be executed".
constexpr int kUncontrolledStatus = 126;

void emit_text(Output kind, std::string_view text) {
  std::copy(text.begin(), text.end(), reserve_output(text.size()));
  commit_output(kind, 0, text.size());
}

[[noreturn]] void end_process() {
  for (;;) real(SYS_exit_group, kUncontrolledStatus);
}

}  // namespace

void wake_controller() {
  channel::Doorbell& bell = segment().controller_bell;
  if (bell.ring()) real(SYS_futex, bell.word(), FUTEX_WAKE, 1);
}

void report_unsupported(std::string_view text) {
  Vector<uint64_t>& reported = state().reported;
  const uint64_t hash = hash_of(text);
  if (std::find(reported.begin(), reported.end(), hash) != reported.end()) return;
  reported.push_back(hash);
  emit_text(Output::kUnsupported, text);
}

void report_ignored(std::string_view option) {
  report_unsupported(Text<>() << option << ": it is not emulated, and has no effect");
}

void report_passed(std::string_view call) {
  rule_out_snapshot("makes a call that goes to Linux: ", call);
  report_unsupported(Text<>() << call << ": it is passed to Linux, so runs may differ or hang");
}

long refuse(std::string_view call, long error) {
  report_unsupported(Text<>() << call << ": it is not emulated, and fails");
  return error;
}

void note_real_reading(std::string_view call, std::string_view object) {
  auto& texts = segment().readings.texts;
  Text<sizeof texts[0]> text;
  text << call << " " << object;
  // It goes to the end, and drives out the oldest unless it was there.
  auto* gap = std::find_if(texts, std::end(texts), [&](const char* each) {
    return std::memcmp(each, text.c_str(), sizeof texts[0]) == 0;
  });
  if (gap == std::end(texts)) gap = texts;
  std::memmove(gap, gap + 1, (std::end(texts) - gap - 1) * sizeof *gap);
  std::memcpy(std::end(texts) - 1, text.c_str(), sizeof texts[0]);
}

void fail(std::string_view reason) {
  emit_text(Output::kFatal, reason);
  wake_controller();
  end_process();
}

void fail_unattached(std::string_view reason) {
  Text<> line;
  const std::string_view text = line << "libmet-preload: " << reason << "\n";
  real(SYS_write, STDERR_FILENO, text.data(), text.size());
  end_process();
}

}  // namespace met::kernel
