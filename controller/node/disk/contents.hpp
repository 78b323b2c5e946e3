// What a regular file would hold after a power loss, and what has been done to it since.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "node/disk/file_copy.hpp"

namespace met {

// A disk writes a sector whole or not at all, and Linux hands it whole pages.
inline constexpr uint64_t kSectorBytes = 512;
inline constexpr uint64_t kPageBytes = 4096;

struct ContentChange {
  enum class Kind : uint8_t { kWrite, kMappedWrite, kZero, kResize };

  [[nodiscard]] bool is_write() const { return kind == Kind::kWrite || kind == Kind::kMappedWrite; }
  // Only a write can be torn, so the others count as one.
  [[nodiscard]] int sector_count() const;
  // The part of a write that lies in one of its sectors, from 1.
  [[nodiscard]] ByteRange part_in(int sector) const;

  Kind kind = Kind::kWrite;
  // Orders all changes to one disk.
  uint64_t serial = 0;
  // A resize has the new size as its start.
  ByteRange range;
  std::string bytes;
  // A sync has failed, after which Linux takes the pages for clean. No later sync writes them.
  bool is_dropped = false;
};

// The durable bytes are a real file, so only the unsynced changes take memory.
//
// It assumes that it is told of every change but those through a mapping, in their order. Methods
// throw ControlError.
class Contents {
 public:
  // `memory` is shared by the files of a disk, and counts the bytes of their changes.
  Contents(std::string copy_path, size_t& memory) : path_(std::move(copy_path)), memory_(memory) {}
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;
  ~Contents();

  // Takes the real file as it is for durable.
  void adopt(const std::string& path);
  // Makes a real file of the durable bytes.
  void copy_to(const Descriptor& file) const;
  [[nodiscard]] uint64_t durable_size() const;

  // The oldest first.
  [[nodiscard]] const std::vector<ContentChange>& changes() const { return changes_; }
  [[nodiscard]] size_t memory() const { return counted_; }
  void add(ContentChange change);
  // Whether bytes at that offset can be added to the last change.
  [[nodiscard]] bool can_extend(uint64_t offset) const;
  void extend(std::string_view bytes);

  // Adds a change for each run of sectors in the range in which the real file is not as expected.
  void find_mapped_writes(const Descriptor& real_file, ByteRange range, uint64_t& next_serial);

  // Each is of the pages of the range, and of the changes before that serial number. A sync makes
  // the size and the holes durable too.
  void sync(ByteRange range, uint64_t before);
  void fail_sync(ByteRange range, uint64_t before);

  // For a power loss: makes those parts of one change durable. `forget_changes` then ends it.
  void keep(const ContentChange& change, const std::vector<ByteRange>& parts);
  void forget_changes();

 private:
  // So that each change lies inside the range or outside it.
  void split_at(ByteRange range);
  // What the file would hold with no mapping.
  [[nodiscard]] std::string expected_bytes(ByteRange range) const;
  const Descriptor& copy();
  void write_to_copy(const ContentChange& change, ByteRange part);

  // A write makes its pages dirty again, with all that they hold.
  void revive(ByteRange range);
  void recount();

  std::string path_;
  size_t& memory_;
  size_t counted_ = 0;
  bool has_copy_ = false;
  // Open only while it is written, as a node may have more files than we may have descriptors.
  Descriptor copy_;
  // The numbers of the pages that have a dropped change.
  std::set<uint64_t> dropped_pages_;
  std::vector<ContentChange> changes_;
};

}  // namespace met
