#include "node/channel.hpp"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <boost/interprocess/mapped_region.hpp>

#include <algorithm>

#include "support/errors.hpp"

namespace met {
namespace {

namespace ipc = boost::interprocess;
using channel::Output;
using channel::Peeked;

constexpr size_t kMaxNotes = 1000;
// In one step, as of a node that tries a full disk again and again.
constexpr size_t kMaxIncidents = 10'000;

// Boost's own shared memory has a name, which would outlive a killed controller.
struct AnonymousFile {
  [[nodiscard]] ipc::mapping_handle_t get_mapping_handle() const { return {descriptor, false}; }
  int descriptor;
};

Descriptor make_segment_file() {
  Descriptor file(memfd_create("met-channel", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  // Sealed, as a node that shrank it would crash the controller.
  if (!file.is_open() || ftruncate(file.get(), sizeof(channel::Segment)) != 0 ||
      fcntl(file.get(), F_ADD_SEALS, F_SEAL_SHRINK) != 0) {
    throw ControlError(with_errno("cannot make shared memory"));
  }
  return file;
}

bool is_well_formed(const channel::RecordHeader& header) {
  const size_t size = header.payload_bytes;
  switch (static_cast<Output>(header.kind)) {
    case Output::kIdle:
    case Output::kConsumed: return size == sizeof(int64_t);
    case Output::kListen:
    case Output::kUnlisten: return size == sizeof(channel::Address);
    case Output::kConnect: return size == sizeof(channel::Route);
    case Output::kDatagram: return size >= sizeof(channel::Route);
    case Output::kDisk: return size >= sizeof(channel::DiskRecord);
    case Output::kIncident: return size >= sizeof(channel::Incident);
    case Output::kFinish:
    case Output::kClose:
    case Output::kReset: return size == 0;
    case Output::kData:
    case Output::kUnsupported:
    case Output::kFatal: return true;
  }
  return false;
}

}  // namespace

struct Channel::Mapping {
  ipc::mapped_region region;
};

Channel::Channel(const channel::Settings& settings) : file_(make_segment_file()) {
  try {
    mapping_ = std::make_unique<Mapping>(Mapping{ipc::mapped_region(
        AnonymousFile{file_.get()}, ipc::read_write, 0, sizeof(channel::Segment))});
  } catch (const ipc::interprocess_exception& error) {
    throw ControlError(std::string("cannot map shared memory: ") + error.what());
  }
  segment_ = static_cast<channel::Segment*>(mapping_->region.get_address());
  segment_->settings = settings;
  writer_ = channel::RingWriter(segment_->inputs);
  reader_ = channel::RingReader(segment_->outputs);
}

Channel::~Channel() = default;

void Channel::queue(NodeInput input, bool ends_step) {
  do {
    const std::string_view piece = input.payload.substr(0, channel::kMaxPayloadBytes);
    input.payload.remove_prefix(piece.size());
    const channel::RecordHeader header{
        .kind = static_cast<uint8_t>(input.kind),
        .flags = ends_step && input.payload.empty() ? channel::kEndsStep : uint8_t{0},
        .connection = input.connection,
        .payload_bytes = static_cast<uint32_t>(piece.size())};
    if (!backlog_.empty() || !writer_.try_write(header, piece.data())) {
      backlog_.push_back({header, std::string(piece)});
    }
  } while (!input.payload.empty());
}

void Channel::drain_backlog() {
  while (!backlog_.empty() &&
         writer_.try_write(backlog_.front().header, backlog_.front().payload.data())) {
    backlog_.pop_front();
  }
}

void Channel::recall_step(std::string_view outputs, int64_t deadline_ns) {
  outputs_.clear();
  for_each_output(outputs, [&](const NodeOutput& output) { outputs_.add(output); });
  deadline_ns_ = deadline_ns;
}

void Channel::wake_node() {
  drain_backlog();
  if (segment_->node_bell.ring()) {
    syscall(SYS_futex, segment_->node_bell.word(), FUTEX_WAKE, INT32_MAX, nullptr, nullptr, 0);
  }
}

void Channel::sleep(std::chrono::nanoseconds at_most) {
  wake_node();
  channel::Doorbell& bell = segment_->controller_bell;
  bell.arm();
  channel::Record record{};
  const bool has_room =
      !backlog_.empty() && writer_.reserve(backlog_.front().header.payload_bytes) != nullptr;
  if (!has_room && reader_.peek(record) == Peeked::kEmpty &&
      segment_->fate == channel::Fate::kAlive) {
    const timespec span{at_most.count() / 1'000'000'000, at_most.count() % 1'000'000'000};
    syscall(SYS_futex, bell.word(), FUTEX_WAIT, channel::Doorbell::kArmed, &span, nullptr, 0);
  }
  bell.disarm();
}

void Channel::take(const NodeOutput& output) {
  if (output.kind == Output::kDisk) {
    if (!disk_reader_) return;
    disk_reader_(payload_as<channel::DiskRecord>(output.payload),
                 output.payload.substr(sizeof(channel::DiskRecord)));
  } else if (output.kind == Output::kIncident) {
    if (incidents_.size() == kMaxIncidents) incidents_.pop_back();
    incidents_.push_back({payload_as<channel::Incident>(output.payload),
                          std::string(output.payload.substr(sizeof(channel::Incident)))});
  } else if (output.kind == Output::kUnsupported && notes_.size() < kMaxNotes) {
    notes_.emplace_back(output.payload);
  } else {
    outputs_.add(output);
  }
}

StepEnd Channel::await_step(std::chrono::nanoseconds timeout) {
  outputs_.clear();
  notes_.clear();
  incidents_.clear();
  return await_longer(timeout);
}

StepEnd Channel::await_longer(std::chrono::nanoseconds timeout) {
  for (;;) {
    // Read first: a node's last records are in the ring before its end is told.
    const bool ended = segment_->fate != channel::Fate::kAlive;
    channel::Record record{};
    const Peeked peeked = reader_.peek(record);
    if (peeked == Peeked::kEmpty) {
      if (ended) return StepEnd::kEnded;
      if (timeout.count() <= 0) return StepEnd::kTimedOut;
      const auto start = std::chrono::steady_clock::now();
      sleep(timeout);
      timeout -= std::chrono::steady_clock::now() - start;
      continue;
    }
    if (peeked == Peeked::kCorrupt || !is_well_formed(record.header)) return StepEnd::kCorrupt;
    const NodeOutput output{static_cast<Output>(record.header.kind),
                            record.header.connection,
                            {record.payload, record.header.payload_bytes}};
    if (output.kind == Output::kIdle) {
      deadline_ns_ = std::max<int64_t>(0, payload_as<int64_t>(output.payload));
      reader_.pop(record);
      return StepEnd::kIdle;
    }
    take(output);
    reader_.pop(record);
    if (output.kind == Output::kIncident &&
        incidents_.back().kind == channel::Incident::Kind::kStopped) {
      return StepEnd::kStopped;
    }
    if (outputs_.bytes().size() > kMaxStepBytes) return StepEnd::kFlooded;
  }
}

}  // namespace met
