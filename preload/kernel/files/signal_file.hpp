// signalfd, which reads the pending signals of whichever thread asks.
#pragma once

#include "kernel/base/buffers.hpp"
#include "kernel/base/list.hpp"
#include "kernel/files/file.hpp"

namespace met::kernel {

struct SignalFile : File {
  SignalFile() : File(FileKind::kSignal) {}

  uint64_t wanted = 0;
  Links<SignalFile> in_node;
};

uint32_t signal_readiness(const SignalFile& file);
long read_signals(SignalFile& file, Buffers& buffers);
long sys_signalfd(int number, const uint64_t* wanted, size_t set_bytes, int flags);

}  // namespace met::kernel
