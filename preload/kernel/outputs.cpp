#include "kernel/outputs.hpp"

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
  report_unsupported(Text<>() << call << ": it is passed to Linux, so runs may differ or hang");
}

long refuse(std::string_view call, long error) {
  report_unsupported(Text<>() << call << ": it is not emulated, and fails");
  return error;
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
