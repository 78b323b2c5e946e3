// The calls that change a file or a folder. Each goes to Linux, and moves the times in the records
// as Linux moves its own.
#pragma once

#include "kernel/base/real.hpp"
#include "kernel/files/file_records.hpp"

namespace met::kernel {

// Of the folder that has the path's last part. Null if there is none.
FileRecord* parent_record(int folder, const char* path);
// Its contents have changed. It may be null.
void mark_modified(FileRecord* record);

// Null for a descriptor that is no plain file.
FileRecord* record_for_writing(int descriptor);
// Any call that changes the contents of that descriptor's file, and cannot wait.
long change_contents(const Call& call, int descriptor);

// Those that add, remove or rename an entry of a folder.
long change_entry(const Call& call);
// Those that change the size, mode, owner, attributes or times of a file.
long change_attributes(const Call& call);

}  // namespace met::kernel
