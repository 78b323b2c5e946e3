// What a node tells the controller about the files in its folder, while its disk is followed.
#pragma once

#include <cstdint>

namespace met::channel {

// It is followed by the bytes that its kind names. A name is relative to the node's folder, and
// goes through no symbolic link. A source is a path at which the controller can open the file.
//
// Where the controller has to look at the real files, the node waits until the record is read.
struct DiskRecord {
  enum class Kind : uint8_t {
    // The bytes, which lie at `offset`.
    kWrite,
    // The same, as a further piece of the last write.
    kMore,
    // A source. The range has new bytes, which the library has not seen.
    kCopy,
    kZero,
    // To `length`.
    kResize,
    // A source. From now on it can change with no call, through a shared mapping.
    kMap,
    // A source. It is a new file with no name yet.
    kUnnamed,
    // A name. What has it is new to the folder.
    kCreate,
    // A name. What has it comes from outside, unless it has another name in the folder.
    kMoveIn,
    // A name, for a file of the folder that may have had none.
    kLink,
    // A struct stat, of a file that is about to lose a name.
    kStatus,
    // A name.
    kRemove,
    // Two names, with a zero byte between them.
    kRename,
    kExchange,
    // The range is about to be written, so what a mapping has changed there came first.
    kWriteStart,
    // The thread's next sync covers only what has happened up to here.
    kSyncStart,
    // Of the range, or with a `length` of 0 of the whole file or folder. The inode 0 is all.
    kSync,
    kFailedSync,
    // The path of a file outside the folder that was written.
    kOutside,
  };

  Kind kind;
  int32_t thread;
  uint64_t inode;
  uint64_t offset;
  uint64_t length;
};

}  // namespace met::channel
