#include "node/disk/contents.hpp"

#include <fcntl.h>

#include <algorithm>

namespace met {
namespace {

using ChangeKind = ContentChange::Kind;

ByteRange pages_of(ByteRange range) {
  const bool is_open_ended = range.end > UINT64_MAX - kPageBytes;
  return {range.start / kPageBytes * kPageBytes,
          is_open_ended ? UINT64_MAX : (range.end + kPageBytes - 1) / kPageBytes * kPageBytes};
}

bool lies_in(const ContentChange& change, ByteRange range) {
  return change.kind != ChangeKind::kResize && change.range.start >= range.start &&
         change.range.end <= range.end;
}

// Cuts in two each change that has bytes on both sides of the offset.
void split_changes(std::vector<ContentChange>& changes, uint64_t offset) {
  for (size_t i = 0; i < changes.size(); ++i) {
    ContentChange& front = changes[i];
    const ByteRange range = front.range;
    if (front.kind == ChangeKind::kResize || offset <= range.start || offset >= range.end) continue;
    ContentChange back{front.kind, front.serial, {offset, range.end}, "", front.is_dropped};
    front.range.end = offset;
    if (front.is_write()) {
      back.bytes = front.bytes.substr(offset - range.start);
      front.bytes.resize(offset - range.start);
    }
    changes.insert(changes.begin() + static_cast<std::ptrdiff_t>(i) + 1, std::move(back));
  }
}

}  // namespace

int ContentChange::sector_count() const {
  if (!is_write()) return 1;
  return static_cast<int>(((range.end - 1) / kSectorBytes) - (range.start / kSectorBytes)) + 1;
}

ByteRange ContentChange::part_in(int sector) const {
  if (!is_write()) return range;
  const uint64_t start = ((range.start / kSectorBytes) + sector - 1) * kSectorBytes;
  return {std::max(range.start, start), std::min(range.end, start + kSectorBytes)};
}

Contents::~Contents() {
  memory_ -= counted_;
  if (has_copy_) unlink(path_.c_str());
}

const Descriptor& Contents::copy() {
  if (!copy_.is_open()) copy_ = open_or_throw(path_, O_RDWR | O_CREAT);
  has_copy_ = true;
  return copy_;
}

void Contents::adopt(const std::string& path) {
  copy_contents(open_or_throw(path, O_RDONLY), copy());
  copy_.close();
}

void Contents::copy_to(const Descriptor& file) const {
  if (has_copy_) copy_contents(open_or_throw(path_, O_RDONLY), file);
}

uint64_t Contents::durable_size() const {
  return has_copy_ ? size_of(open_or_throw(path_, O_RDONLY)) : 0;
}

void Contents::revive(ByteRange range) {
  const ByteRange pages = pages_of(range);
  const auto first = dropped_pages_.lower_bound(pages.start / kPageBytes);
  const auto end = dropped_pages_.lower_bound(pages.end / kPageBytes);
  if (first == end) return;
  dropped_pages_.erase(first, end);
  split_at(pages);
  for (ContentChange& earlier : changes_) earlier.is_dropped &= !lies_in(earlier, pages);
}

void Contents::add(ContentChange change) {
  if (change.kind != ChangeKind::kResize) revive(change.range);
  counted_ += sizeof change + change.bytes.size();
  memory_ += sizeof change + change.bytes.size();
  changes_.push_back(std::move(change));
}

bool Contents::can_extend(uint64_t offset) const {
  return dropped_pages_.empty() && !changes_.empty() && changes_.back().is_write() &&
         changes_.back().range.end == offset;
}

void Contents::extend(std::string_view bytes) {
  changes_.back().bytes += bytes;
  changes_.back().range.end += bytes.size();
  counted_ += bytes.size();
  memory_ += bytes.size();
}

std::string Contents::expected_bytes(ByteRange range) const {
  std::string bytes = has_copy_ ? read_range(open_or_throw(path_, O_RDONLY), range)
                                : std::string(range.end - range.start, '\0');
  for (const ContentChange& change : changes_) {
    const uint64_t start = std::max(range.start, change.range.start);
    const uint64_t end = std::min(range.end, change.range.end);
    if (start >= end) continue;
    char* place = bytes.data() + (start - range.start);
    if (change.is_write()) {
      change.bytes.copy(place, end - start, start - change.range.start);
    } else {
      std::fill_n(place, end - start, '\0');
    }
  }
  return bytes;
}

void Contents::find_mapped_writes(const Descriptor& real_file, ByteRange range,
                                  uint64_t& next_serial) {
  for_each_piece(real_file, pages_of(range), [&](ByteRange piece, std::string_view actual) {
    const std::string expected = expected_bytes(piece);
    bool is_in_run = false;
    for (size_t at = 0; at < actual.size(); at += kSectorBytes) {
      const std::string_view sector = actual.substr(at, kSectorBytes);
      const bool differs = sector != std::string_view(expected).substr(at, kSectorBytes);
      const uint64_t start = piece.start + at;
      if (differs && is_in_run && can_extend(start)) {
        extend(sector);
      } else if (differs) {
        add({ChangeKind::kMappedWrite,
             next_serial++,
             {start, start + sector.size()},
             std::string(sector)});
      }
      is_in_run = differs;
    }
  });
}

void Contents::split_at(ByteRange range) {
  split_changes(changes_, range.start);
  split_changes(changes_, range.end);
}

void Contents::sync(ByteRange range, uint64_t before) {
  const ByteRange pages = pages_of(range);
  split_at(pages);
  std::vector<ContentChange> rest;
  for (ContentChange& change : changes_) {
    if (change.serial >= before || change.is_dropped ||
        (change.is_write() && !lies_in(change, pages))) {
      rest.push_back(std::move(change));
      continue;
    }
    write_to_copy(change, change.range);
    if (change.is_write()) continue;
    // What it has taken away must not come back when an earlier write is synced later.
    split_changes(rest, change.range.start);
    split_changes(rest, change.range.end);
    std::erase_if(rest,
                  [&](const ContentChange& earlier) { return lies_in(earlier, change.range); });
  }
  // The last page is written whole if the file goes on beyond it.
  const auto lies_beyond = [&](const ContentChange& change) {
    return change.is_write() && change.serial < before && change.range.start >= pages.end;
  };
  if (copy_.is_open() && std::ranges::any_of(rest, lies_beyond) && size_of(copy_) < pages.end)
    resize(copy_, pages.end);
  changes_ = std::move(rest);
  recount();
}

void Contents::fail_sync(ByteRange range, uint64_t before) {
  const ByteRange pages = pages_of(range);
  split_at(pages);
  for (ContentChange& change : changes_) {
    change.is_dropped |= change.is_write() && change.serial < before && lies_in(change, pages);
  }
  recount();
  std::vector<ByteRange> written_meanwhile;
  for (const ContentChange& change : changes_) {
    if (change.is_write() && change.serial >= before) written_meanwhile.push_back(change.range);
  }
  for (const ByteRange written : written_meanwhile) revive(written);
}

void Contents::keep(const ContentChange& change, const std::vector<ByteRange>& parts) {
  for (const ByteRange part : parts) write_to_copy(change, part);
  copy_.close();
}

void Contents::write_to_copy(const ContentChange& change, ByteRange part) {
  if (change.kind == ChangeKind::kResize) return resize(copy(), change.range.start);
  if (change.kind == ChangeKind::kZero) return make_zero(copy(), part);
  write_at(copy(), part.start,
           std::string_view(change.bytes)
               .substr(part.start - change.range.start, part.end - part.start));
}

void Contents::forget_changes() {
  changes_ = std::vector<ContentChange>();
  recount();
}

void Contents::recount() {
  copy_.close();
  memory_ -= std::exchange(counted_, 0);
  for (const ContentChange& change : changes_) counted_ += sizeof change + change.bytes.size();
  memory_ += counted_;
  dropped_pages_.clear();
  for (const ContentChange& change : changes_) {
    const ByteRange pages = change.is_dropped ? pages_of(change.range) : ByteRange{0, 0};
    for (uint64_t at = pages.start; at < pages.end; at += kPageBytes)
      dropped_pages_.insert(at / kPageBytes);
  }
}

}  // namespace met
