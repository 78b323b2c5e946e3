#include "kernel/boot.hpp"

#include <sys/mman.h>
#include <sys/stat.h>

#include "kernel/disk/folder_path.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/parcels.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/lifecycle.hpp"
#include "kernel/tasks/signal_calls.hpp"
#include "kernel/tasks/turn.hpp"

namespace met::kernel {
namespace {

void map_shared(uintptr_t address, size_t size, long descriptor) {
  struct stat status = {};
  if (real(SYS_fstat, descriptor, &status) != 0 || static_cast<size_t>(status.st_size) < size) {
    fail_unattached("the descriptor of the memory shared with met-intercept is not open");
  }
  const long mapped = real(SYS_mmap, address, size, PROT_READ | PROT_WRITE,
                           MAP_SHARED | MAP_FIXED_NOREPLACE | MAP_NORESERVE, descriptor, 0);
  if (mapped != static_cast<long>(address)) {
    fail_unattached("cannot map the memory shared with met-intercept; is `ulimit -v` set?");
  }
  real(SYS_madvise, address, size, MADV_DONTDUMP);
}

void hide_own_file(Hidden purpose, const char* path) {
  const long file = real(SYS_open, path, O_RDONLY);
  if (file < 0) fail(Text<>() << "cannot open " << path);
  hide_descriptor(purpose, static_cast<int>(file));
}

}  // namespace

void boot(int segment_descriptor) {
  map_shared(kSegmentAddress, sizeof(channel::Segment), segment_descriptor);
  if (segment().settings.magic != channel::kLayoutMagic) {
    fail_unattached("the library and met-intercept are from different builds");
  }
  const long arena = real(SYS_memfd_create, "met-kernel", 0);
  real(SYS_ftruncate, arena, kArenaBytes);
  map_shared(kArenaAddress, kArenaBytes, arena);

  State& fresh = *new (&state()) State();
  fresh.settings = segment().settings;
  fresh.now_ns = fresh.settings.start_ns;
  fresh.inputs = channel::RingReader(segment().inputs);
  fresh.outputs = channel::RingWriter(segment().outputs);
  fresh.library_path << segment().paths.library;
  const std::string_view scratch = segment().paths.scratch;
  fresh.scratch_name << scratch.data() + (scratch.rfind('/') + 1);
  if (int64_t& first_ns = segment().lasting.counts.first_start_ns; first_ns == 0)
    first_ns = fresh.settings.epoch_ns;
  segment().attached = 1;

  claim_turn(create_first_thread());
  reseed_randomness();
  learn_inherited_signals();
  if (fresh.settings.standard_connection != 0) {
    connect_standard_streams(fresh.settings.standard_connection);
  }
  learn_outside_streams();
  if (fresh.settings.follows_disk != 0) learn_node_folder();
  hide_descriptor(kHiddenArena, static_cast<int>(arena));
  hide_descriptor(kHiddenSegment, segment_descriptor);
  hide_own_file(kHiddenLibrary, segment().paths.library);
  hide_own_file(kHiddenLoader, segment().paths.loader);
  open_parcel_queue();
}

void resume_after_exec(int arena_descriptor) {
  map_shared(kArenaAddress, kArenaBytes, arena_descriptor);
  if (current_process().real_id != real(SYS_getpid)) {
    fail_unattached("this process was started by one that is not under control");
  }
  map_shared(kSegmentAddress, sizeof(channel::Segment), current_process().hidden[kHiddenSegment]);
  reset_after_exec();
  hide_descriptor(kHiddenProgram, state().execution->program);
  claim_turn(current_thread());
}

}  // namespace met::kernel
