// A program finds its own file, arguments and headers, also as a script's interpreter.
#include <elf.h>
#include <sys/auxv.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include "support.h"

extern const Elf64_Ehdr kOwnHeader __asm__("__ehdr_start");
extern const char kOwnStart[] __asm__("_start");

static size_t read_file(const char* path, void* bytes, size_t size) {
  const int file = open(path, O_RDONLY);
  const ssize_t count = read(file, bytes, size);
  CHECK(count > 0 && close(file) == 0);
  return count;
}

static void show_vector(void) {
  SHOW(getauxval(AT_PHDR) == (uintptr_t)&kOwnHeader + kOwnHeader.e_phoff);
  SHOW(getauxval(AT_PHNUM) == kOwnHeader.e_phnum);
  SHOW(getauxval(AT_ENTRY) == (uintptr_t)kOwnStart);
  SHOW(getauxval(AT_BASE) != 0);
  Elf64_auxv_t vector[64] = {0};
  read_file("/proc/self/auxv", vector, sizeof vector);
  for (const Elf64_auxv_t* entry = vector; entry->a_type != AT_NULL; entry++) {
    const uint64_t type = entry->a_type;
    if (type == AT_PHDR || type == AT_ENTRY || type == AT_BASE || type == AT_EXECFN)
      SHOW(entry->a_un.a_val == getauxval(type));
  }
}

static void show_self(int count, char** arguments) {
  char text[4096] = "";
  CHECK(readlink("/proc/self/exe", text, sizeof text - 1) > 0);
  printf("file: %s\n", text);
  for (int i = 0; i < count; i++) printf("argument: [%s]\n", arguments[i]);
  const size_t size = read_file("/proc/self/cmdline", text, sizeof text);
  for (size_t at = 0; at < size; at += strlen(text + at) + 1) printf("listed: [%s]\n", text + at);
  Elf64_Ehdr header;
  snprintf(text, sizeof text, "/proc/%d/exe", getpid());
  read_file(text, &header, sizeof header);
  SHOW(memcmp(&header, &kOwnHeader, sizeof header));
  show_vector();
  if (strcmp(arguments[0], "again") == 0) return;
  prctl(PR_GET_NAME, text);
  printf("name: %s, executed as %s\n", text, (const char*)getauxval(AT_EXECFN));
}

static void run(const char* path, const char* name) {
  fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    execl(path, name, "last", NULL);
    _exit(errno);
  }
  SHOW(status_of(child));
}

static void write_script(const char* path, const char* line) {
  const int file = creat(path, 0700);
  put(file, line);
  close(file);
}

int main(int count, char** arguments) {
  show_self(count, arguments);
  if (count > 1) return 0;
  run("/proc/self/exe", "again");
  CHECK(symlink(arguments[0], "link") == 0);
  write_script("inner", "#!  ./link \t two  words \nmore\n");
  write_script("outer", "#!./inner");
  write_script("loop", "#!./loop\n");
  write_script("broken", "#!./absent\n");
  run("./outer", "ignored");
  run("./loop", "loop");
  run("./broken", "broken");
}
