// A queue of records with one writer and one reader, in different processes. There is no lock,
// since either side may be killed at any instant. Header-only and free of the C++ runtime, for
// the preload library's sake.
#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>

#include "channel/records.hpp"

namespace met::channel {

inline constexpr uint32_t kCacheLineBytes = 64;

// Holds a batch of some ten thousand small steps. Pages that are never touched cost nothing.
inline constexpr uint32_t kRingBytes = 1U << 20;

// Positions count bytes since the start and never wrap. A record is always contiguous: one that
// starts near the end runs on into the slack, and the next starts where it would have wrapped to.
struct Ring {
  alignas(kCacheLineBytes) std::atomic<uint64_t> written;
  alignas(kCacheLineBytes) std::atomic<uint64_t> read;
  alignas(kCacheLineBytes) char bytes[kRingBytes + sizeof(RecordHeader) + kMaxPayloadBytes];
};

constexpr uint64_t record_bytes(uint32_t payload_bytes) {
  return (sizeof(RecordHeader) + payload_bytes + 7) & ~uint64_t{7};
}

class RingWriter {
 public:
  RingWriter() = default;
  explicit RingWriter(Ring& ring) : ring_(&ring), written_(ring.written), known_read_(ring.read) {}

  // Where to put up to `payload_bytes` (at most kMaxPayloadBytes), or null while the ring is full.
  char* reserve(uint32_t payload_bytes) {
    const uint64_t end = written_ + record_bytes(payload_bytes);
    if (end - known_read_ > kRingBytes) {
      known_read_ = ring_->read.load(std::memory_order_acquire);
      if (end - known_read_ > kRingBytes) return nullptr;
    }
    return position() + sizeof(RecordHeader);
  }

  // Publishes the record whose payload is in the reserved space.
  void commit(const RecordHeader& header) {
    std::memcpy(position(), &header, sizeof header);
    written_ += record_bytes(header.payload_bytes);
    ring_->written.store(written_, std::memory_order_release);
  }

  bool try_write(const RecordHeader& header, const void* payload) {
    char* space = reserve(header.payload_bytes);
    if (space == nullptr) return false;
    if (header.payload_bytes != 0) std::memcpy(space, payload, header.payload_bytes);
    commit(header);
    return true;
  }

 private:
  [[nodiscard]] char* position() const { return ring_->bytes + (written_ % kRingBytes); }

  Ring* ring_ = nullptr;
  uint64_t written_ = 0;
  uint64_t known_read_ = 0;
};

// The header is a copy; the payload points into the ring until `RingReader::pop`.
struct Record {
  RecordHeader header;
  const char* payload;
};

enum class Peeked : uint8_t { kRecord, kEmpty, kCorrupt };

// Trusts nothing in the ring: whatever the other side scribbles, it never points outside it.
class RingReader {
 public:
  RingReader() = default;
  explicit RingReader(Ring& ring) : ring_(&ring), read_(ring.read), known_written_(read_) {}

  Peeked peek(Record& record) {
    if (known_written_ == read_) {
      known_written_ = ring_->written.load(std::memory_order_acquire);
      if (known_written_ == read_) return Peeked::kEmpty;
    }
    const uint64_t available = known_written_ - read_;
    const char* position = ring_->bytes + (read_ % kRingBytes);
    std::memcpy(&record.header, position, sizeof record.header);
    if (available > kRingBytes || record.header.payload_bytes > kMaxPayloadBytes ||
        record_bytes(record.header.payload_bytes) > available) {
      return Peeked::kCorrupt;
    }
    record.payload = position + sizeof(RecordHeader);
    return Peeked::kRecord;
  }

  void pop(const Record& record) {
    read_ += record_bytes(record.header.payload_bytes);
    ring_->read.store(read_, std::memory_order_release);
  }

 private:
  Ring* ring_ = nullptr;
  uint64_t read_ = 0;
  uint64_t known_written_ = 0;
};

}  // namespace met::channel
