#pragma once

namespace crdt {

// The mistakes that --bug switches on. The README describes them.
enum class Bug {
  none = 0,
  readd_invents_position = 1,
  buffer_searched_once = 2,
  placeholder_is_absent = 4,
  insert_after_absent = 5,
  stale_add_sets_no_position = 6,
  padding_copies_right = 7,
};

struct Settings {
  int replica = 1;  // This one, counted from 1.
  int replicas = 1;
  Bug bug = Bug::none;
};

}  // namespace crdt
