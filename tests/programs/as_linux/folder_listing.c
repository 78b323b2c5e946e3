// A listing gives each entry once, whatever is removed meanwhile, and can be resumed at any place.
#include <dirent.h>
#include <sys/stat.h>

#include "support.h"

enum { kFiles = 3000 };

static void make_files(void) {
  CHECK(mkdir("folder", 0700) == 0);
  for (int i = 0; i < kFiles; i++) {
    char path[64];
    snprintf(path, sizeof path, "folder/%d-a-name-that-fills-buffers", i);
    close(creat(path, 0600));
  }
}

static void compare_with_status(DIR* folder) {
  int count = 0;
  int alike = 0;
  for (const struct dirent* entry = NULL; (entry = readdir(folder)) != NULL; count++) {
    struct stat status;
    CHECK(fstatat(dirfd(folder), entry->d_name, &status, 0) == 0);
    alike += status.st_ino == entry->d_ino;
  }
  SHOW(count);
  SHOW(alike);
}

static void resume(DIR* folder) {
  rewinddir(folder);
  for (int i = 0; i < kFiles / 2; i++) CHECK(readdir(folder) != NULL);
  const long place = telldir(folder);
  const struct dirent next = {.d_ino = readdir(folder)->d_ino};
  DIR* other = opendir(".");
  CHECK(readdir(other) != NULL);
  closedir(other);
  seekdir(folder, place);
  SHOW(readdir(folder)->d_ino == next.d_ino);
}

int main(void) {
  make_files();
  DIR* folder = opendir("folder");
  compare_with_status(folder);
  resume(folder);

  rewinddir(folder);
  char small[8];
  SHOW(syscall(SYS_getdents64, dirfd(folder), small, sizeof small));
  SHOW(syscall(SYS_getdents64, creat("file", 0600), small, sizeof small));
  rewinddir(folder);
  int removed = 0;
  for (const struct dirent* entry = NULL; (entry = readdir(folder)) != NULL;) {
    removed += unlinkat(dirfd(folder), entry->d_name, 0) == 0;
    // Another listing in between makes the library read this one again.
    DIR* other = opendir(".");
    CHECK(readdir(other) != NULL);
    closedir(other);
  }
  SHOW(removed);
  SHOW(rmdir("folder"));
}
