#include "node/disk/survivors.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "support/draws.hpp"

namespace met {
namespace {

// In percent, of the writes that span sectors.
constexpr int kTornChance = 40;

std::vector<int> first_sectors(int64_t count) {
  std::vector<int> sectors(count);
  std::iota(sectors.begin(), sectors.end(), 1);
  return sectors;
}

void keep_whole(Unsynced& change) { change.kept = first_sectors(change.sector_count()); }

void draw_prefix(const std::vector<Unsynced*>& open, Draws& draws) {
  const size_t last = draws.below(open.size());
  for (size_t i = 0; i <= last; ++i) keep_whole(*open[i]);
  const int sectors = open[last]->sector_count();
  if (sectors > 1 && draws.percent(kTornChance))
    open[last]->kept.resize(draws.between(1, sectors - 1));
}

void draw_some(const std::vector<Unsynced*>& open, Draws& draws) {
  const int chance = draws.one_of({50, 70, 90});
  for (Unsynced* change : open) {
    if (!draws.percent(chance)) continue;
    keep_whole(*change);
    if (change->sector_count() == 1 || !draws.percent(kTornChance)) continue;
    std::erase_if(change->kept, [&](int /*sector*/) { return !draws.percent(chance); });
  }
}

// False if the list names what is not there.
bool take_listed(const std::vector<Unsynced*>& open, const Keeping& keeping, int node) {
  bool is_all_there = true;
  for (const KeptChanges& listed : keeping.listed) {
    if (listed.node != 0 && listed.node != node) continue;
    is_all_there &= listed.last <= std::ssize(open);
    for (int64_t number = listed.first; number <= std::min<int64_t>(listed.last, std::ssize(open));
         ++number) {
      Unsynced& change = *open[number - 1];
      const std::vector<int> before = change.kept;
      keep_whole(change);
      if (listed.sectors.empty()) continue;
      is_all_there &= listed.sectors.back() <= change.sector_count();
      std::erase_if(change.kept, [&](int sector) {
        return !std::ranges::binary_search(listed.sectors, sector) &&
               !std::ranges::binary_search(before, sector);
      });
    }
  }
  return is_all_there;
}

// Is shown the changes in order, and takes from each what needs something lost.
class Ordering {
 public:
  explicit Ordering(bool is_strict) : is_strict_(is_strict) {}

  void limit(Unsynced& change) {
    if (change.names != nullptr) return limit_names(change);
    const auto [entry, is_new] = files_.try_emplace(change.file);
    if (is_new) entry->second.size = change.file->contents->durable_size();
    change.content->is_write() ? limit_write(change, entry->second)
                               : limit_size(change, entry->second);
  }

 private:
  struct File {
    uint64_t size = 0;
    bool has_lost_size = false;
    bool has_lost_append = false;
    std::set<uint64_t> lost_sectors;
  };

  void limit_names(Unsynced& change) {
    const auto is_needed = [&](const NameChange* lost) { return change.names->needs(*lost); };
    if (!change.kept.empty() &&
        (is_strict_ ? std::ranges::any_of(lost_names_, is_needed) : is_journal_cut_)) {
      change.kept.clear();
    }
    if (!change.kept.empty()) return;
    lost_names_.push_back(change.names);
    is_journal_cut_ = !is_strict_;
  }

  // Making a range zero frees or marks its blocks, which is journalled as a new size is.
  void limit_size(Unsynced& change, File& file) {
    const bool is_resize = change.content->kind == ContentChange::Kind::kResize;
    if (change.number != 0 && (file.has_lost_size || is_journal_cut_)) change.kept.clear();
    if (change.kept.empty()) {
      file.has_lost_size = true;
      is_journal_cut_ = !is_strict_;
    } else if (is_resize) {
      file.size = change.content->range.start;
      file.has_lost_append = false;
    }
  }

  void limit_write(Unsynced& change, File& file) const {
    const std::vector<int> wanted = std::exchange(change.kept, {});
    for (int sector = 1; sector <= change.sector_count(); ++sector) {
      const ByteRange part = change.content->part_in(sector);
      const bool appends = part.end > file.size && !is_strict_;
      const bool is_kept = std::ranges::binary_search(wanted, sector) && !file.has_lost_size &&
                           !file.lost_sectors.contains(part.start / kSectorBytes) &&
                           !(appends && (file.has_lost_append || is_journal_cut_));
      if (is_kept) {
        change.kept.push_back(sector);
        file.size = std::max(file.size, part.end);
      } else {
        file.lost_sectors.insert(part.start / kSectorBytes);
        file.has_lost_append |= appends;
      }
    }
  }

  bool is_strict_;
  bool is_journal_cut_ = false;
  std::vector<const NameChange*> lost_names_;
  std::map<const Inode*, File> files_;
};

}  // namespace

bool choose_survivors(std::vector<Unsynced>& changes, const Keeping& keeping, int node) {
  std::vector<Unsynced*> open;
  for (Unsynced& change : changes)
    change.number == 0 ? keep_whole(change) : open.push_back(&change);
  Draws draws(mixed(keeping.seed) + node);
  bool is_as_asked = take_listed(open, keeping, node);
  if (keeping.kind == Keeping::Kind::kPrefix && !open.empty()) draw_prefix(open, draws);
  if (keeping.kind == Keeping::Kind::kSome) draw_some(open, draws);

  const auto keeps_any = [](const Unsynced& change) {
    return change.number != 0 && !change.kept.empty();
  };
  const auto end = std::find_if(changes.rbegin(), changes.rend(), keeps_any).base();
  Ordering ordering(keeping.is_strict);
  for (auto change = changes.begin(); change != end; ++change) {
    const size_t wanted = change->kept.size();
    ordering.limit(*change);
    is_as_asked &= change->kept.size() == wanted || keeping.kind != Keeping::Kind::kListed;
  }
  return is_as_asked;
}

std::vector<KeptChanges> list_survivors(const std::vector<Unsynced>& changes) {
  std::vector<KeptChanges> list;
  for (const Unsynced& change : changes) {
    if (change.number == 0 || change.kept.empty()) continue;
    if (!change.is_whole()) {
      list.push_back({0, change.number, change.number, change.kept});
    } else if (!list.empty() && list.back().sectors.empty() &&
               list.back().last == change.number - 1) {
      list.back().last = change.number;
    } else {
      list.push_back({0, change.number, change.number});
    }
  }
  return list;
}

}  // namespace met
