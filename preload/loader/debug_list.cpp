#include "loader/debug_list.hpp"

#include <link.h>

#include <climits>

#include "kernel/base/real.hpp"
#include "kernel/base/text.hpp"

namespace met::loader {
namespace {

// The first stands for the loader itself.
link_map objects[3];
char paths[3][PATH_MAX];
size_t listed = 1;
r_debug list;

// gdb would stop here to hear of changes to the list.
void on_list_change() {}

}  // namespace

void show_to_debuggers(const Image& image, int file) {
  kernel::Text<32> link;
  link << "/proc/self/fd/" << file;
  kernel::real(SYS_readlink, link.c_str(), paths[listed], sizeof paths[listed] - 1);
  objects[listed] = {image.shift, paths[listed], image.dynamic, nullptr, &objects[listed - 1]};
  objects[listed - 1].l_next = &objects[listed];
  ++listed;
  objects[0].l_name = paths[0];
  objects[0].l_ld = _DYNAMIC;
  list = {.r_version = 1, .r_map = objects, .r_brk = reinterpret_cast<uintptr_t>(on_list_change)};
  for (Elf64_Dyn* entry = _DYNAMIC; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_DEBUG) entry->d_un.d_ptr = reinterpret_cast<uintptr_t>(&list);
  }
}

}  // namespace met::loader
