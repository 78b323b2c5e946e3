// /proc lists the node's processes and threads by their virtual ids, and no others.
#include <dirent.h>

#include "support.h"

// The numbers in the folder must be just these two.
static void check_numbers(const char* path, pid_t first, pid_t second) {
  DIR* folder = opendir(path);
  pid_t found[2] = {0};
  int count = 0;
  for (const struct dirent* entry = NULL; (entry = readdir(folder)) != NULL;) {
    const pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
    if (id == 0) continue;
    CHECK(count < 2);
    found[count++] = id;
    // As ps does it.
    char line[16] = "";
    const int own = openat(dirfd(folder), entry->d_name, O_DIRECTORY);
    CHECK(read(openat(own, "stat", O_RDONLY), line, sizeof line - 1) > 0);
    CHECK(strtol(line, NULL, 10) == id);
  }
  closedir(folder);
  CHECK(found[0] == first && found[1] == second);
}

static void* look(void* unused) {
  check_numbers("/proc/self/task", getpid(), gettid());
  return unused;
}

int main(void) {
  DIR* descriptors = opendir("/proc/self/fd");
  for (const struct dirent* entry = NULL; (entry = readdir(descriptors)) != NULL;) {
    CHECK(strtol(entry->d_name, NULL, 10) <= dirfd(descriptors));
  }
  closedir(descriptors);
  const pid_t child = fork();
  if (child == 0) pause();
  check_numbers("/proc", getpid(), child);
  join(start_thread(look, NULL));
  CHECK(kill(child, SIGKILL) == 0 && status_of(child) == 128 + SIGKILL);
}
