// Reads, writes and copies parts of real files. All throw ControlError.
#pragma once

#include <sys/stat.h>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "support/descriptor.hpp"

namespace met {

struct ByteRange {
  uint64_t start = 0;
  uint64_t end = UINT64_MAX;
};

Descriptor open_or_throw(const std::string& path, int flags);
// With zeros for what lies beyond the end.
std::string read_range(const Descriptor& file, ByteRange range);
void write_at(const Descriptor& file, uint64_t offset, std::string_view bytes);
void resize(const Descriptor& file, uint64_t size);
// Of the part that the file has.
void make_zero(const Descriptor& file, ByteRange range);
uint64_t size_of(const Descriptor& file);

// In pieces of a megabyte at most. It passes over holes.
void for_each_piece(const Descriptor& file, ByteRange range,
                    const std::function<void(ByteRange piece, std::string_view bytes)>& visit);
// Those that can be read and set. It does not throw.
void copy_extended_attributes(const std::string& from, const std::string& to);
// The owner, mode and times, as far as this user may set them. It does not throw.
void give_status(const std::string& path, const struct stat& status);
// Holes stay holes, as logs are often allocated far ahead.
void copy_contents(const Descriptor& from, const Descriptor& to);

}  // namespace met
