// A snapshot is a node's one process, stopped for good while it is idle. Each copy of it is a fork,
// with kernel threads, open files, an arena, a segment and a keeper of its own. The program notices
// nothing, as all the ids that it knows are virtual.
#pragma once

namespace met::kernel {

// For Input::kSnapshot, once that has been taken from the ring. It returns in each copy, and in a
// node that cannot become a snapshot.
void become_snapshot();

}  // namespace met::kernel
