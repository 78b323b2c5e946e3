#pragma once

namespace crdt {

// The mistakes that --bug switches on. The README describes them.
enum class Bug {
  kNone = 0,
  kReaddInventsPosition = 1,
  kBufferSearchedOnce = 2,
  kPlaceholderIsAbsent = 4,
  kInsertAfterAbsent = 5,
  kStaleAddSetsNoPosition = 6,
  kPaddingCopiesRight = 7,
};

struct Settings {
  int replica = 1;  // This one, counted from 1.
  int replicas = 1;
  Bug bug = Bug::kNone;
};

}  // namespace crdt
