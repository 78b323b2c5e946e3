// Which of a file's times each call moves, and that they are those of the clock.
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <utime.h>

#include "support.h"

static struct stat status_at(const char* path) {
  struct stat status;
  CHECK(lstat(path, &status) == 0);
  return status;
}

static int64_t ns_of(struct timespec time) { return time.tv_sec * kSecond + time.tv_nsec; }

static const char* const kWatched[] = {"folder", "folder/file"};
static struct stat before[2];

// Linux takes these times from a clock that moves in ticks.
static void await_tick(void) {
  const int64_t start = now(CLOCK_REALTIME);
  while (now(CLOCK_REALTIME_COARSE) <= start) usleep(1000);
}

static void show_moved(const char* call) {
  printf("%s:", call);
  for (int i = 0; i < 2; i++) {
    const struct stat after = status_at(kWatched[i]);
    printf(" %s [%s%s%s]", kWatched[i], ns_of(after.st_mtim) != ns_of(before[i].st_mtim) ? "m" : "",
           ns_of(after.st_ctim) != ns_of(before[i].st_ctim) ? "c" : "",
           after.st_ino != before[i].st_ino ? "i" : "");
    before[i] = after;
  }
  puts("");
  await_tick();
}

#define MOVES(call) (CHECK((call) >= 0), show_moved(#call))

int main(void) {
  const int64_t start = now(CLOCK_REALTIME_COARSE);
  CHECK(mkdir("folder", 0700) == 0);
  const int file = open("folder/file", O_CREAT | O_RDWR, 0600);
  const int source = open("source", O_CREAT | O_RDWR, 0600);
  put(source, "bytes");
  const int64_t made = ns_of(status_at("folder/file").st_mtim);
  SHOW(start <= made && made <= now(CLOCK_REALTIME));
  show_moved("start");

  char byte = 0;
  MOVES(write(file, "abc", 3));
  MOVES(write(file, "", 0));
  MOVES(pwrite(dup(file), "abc", 3, 9));
  MOVES(pread(file, &byte, 1, 0));
  MOVES(sendfile(file, source, &(off_t){0}, 2));
  MOVES(copy_file_range(source, &(off_t){0}, file, NULL, 2, 0));
  MOVES(ftruncate(file, 2));
  MOVES(truncate("folder/file", 1));
  MOVES(open("folder/file", O_CREAT | O_WRONLY, 0600));
  MOVES(open("folder/file", O_TRUNC | O_WRONLY));
  MOVES(fchmod(file, 0640));
  MOVES(chmod("folder", 0750));
  MOVES(link("folder/file", "second"));
  MOVES(rename("second", "folder/second"));
  MOVES(unlink("folder/second"));
  MOVES(symlink("file", "folder/link"));
  MOVES(lutimes("folder/link", NULL));
  MOVES(utime("folder/link", NULL));
  MOVES(mkdir("folder/inner/", 0700));
  MOVES(rmdir("folder/inner"));
  MOVES(bound_to(unix_name("folder/socket"), SOCK_STREAM));
  SHOW(unlink("folder/absent"));
  show_moved("a call that fails");
  MOVES(rename("source", "folder/file"));

  const struct timespec given[] = {{-5, 7}, {4000000000, 9}};
  MOVES(utimensat(AT_FDCWD, "folder/file", given, 0));
  MOVES(futimens(source, (struct timespec[]){{0, UTIME_OMIT}, {12, 0}}));
  SHOW(ns_of(status_at("folder/file").st_atim));
  SHOW(ns_of(status_at("folder/file").st_mtim));

  struct statx extended;
  CHECK(statx(source, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &extended) == 0);
  SHOW(extended.stx_ino == status_at("folder/file").st_ino);
  SHOW(extended.stx_mtime.tv_sec);
  struct stat removed;
  SHOW(fstat(file, &removed));
  SHOW(removed.st_nlink);
  SHOW(syscall(SYS_fstat, AT_FDCWD, &removed));
  SHOW(syscall(SYS_stat, 8, &removed));
  SHOW(syscall(SYS_stat, "folder", NULL));
}
