// What the test programs share. They print what they observe, and the runner compares that with
// what they print on plain Linux.
#pragma once

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

// Prints the expression and its value, or the name of errno if that is -1.
#define SHOW(expression) show(#expression, (long)(expression))
// Ends the program unless the condition holds.
#define CHECK(condition) check(#condition, __LINE__, (condition) != 0)

long show(const char* expression, long value);
void check(const char* condition, int line, int holds);

static const int64_t kMillisecond = 1000000;
static const int64_t kSecond = 1000000000;
int64_t now(clockid_t clock);

typedef struct {
  union {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
    struct sockaddr_un local;
  };
  socklen_t size;
} Name;

// `host` is an IPv4 or IPv6 address.
Name ip_name(const char* host, int port);
Name unix_name(const char* path);
Name name_of(int socket);
Name peer_of(int socket);
int port_of(Name name);
void show_host(Name name);

int bound_to(Name name, int type);
int listening_at(Name name);
int connected_to(Name name, int type);
// Each gives the result of its call.
int connect_to(int socket, Name name);
ssize_t send_to(int socket, const char* text, Name name);

typedef struct {
  int near;
  int far;
} Pair;

// The two ends of a new connection to `name`, or over 127.0.0.1.
Pair pair_at(Name name);
Pair tcp_pair(void);

void set_option(int socket, int level, int name, int value);
int get_option(int socket, int level, int name);
void set_nonblocking(int descriptor);
void close_with_reset(int socket);

void put(int descriptor, const char* text);
// Reads once, and prints the text or the error.
void show_read(int descriptor);
// Writes until the descriptor, which does not block, is full. Returns how many bytes it took.
size_t fill(int descriptor);
// A stream of bytes in which a lost, repeated or misplaced piece shows.
void write_pattern(int descriptor, size_t size);
size_t read_pattern_to_end(int descriptor);
// Reads and drops exactly `size` bytes.
void discard(int descriptor, size_t size);

// Waits for one of the events, an error or a hang-up.
void await(int descriptor, int events);
int ready_events(int descriptor);

int epoll_on(int descriptor, uint32_t events);
int watch(int epoll, int operation, int descriptor, uint32_t events);
// The events of the one descriptor that is reported, or 0.
uint32_t next_events(int epoll, int timeout_ms);

// A message of one byte, with room for control data.
typedef struct {
  struct msghdr header;
  struct iovec part;
  char byte;
  _Alignas(struct cmsghdr) char control[64];
} Message;

void prepare(Message* message);
// Makes this the message's only control data.
void attach(Message* message, int level, int type, const void* value, size_t size);

pthread_t start_thread(void* (*run)(void*), void* argument);
void* join(pthread_t thread);
// With one attribute, such as pthread_mutexattr_setrobust's.
void init_mutex(pthread_mutex_t* mutex, int (*set)(pthread_mutexattr_t*, int), int value);
// Waits for the child, and returns its exit status or 128 plus its signal.
int status_of(pid_t child);

// How often each signal has reached the handler that count_signal installs.
extern volatile sig_atomic_t signal_counts[NSIG];
void count_signal(int signal, int flags);
sigset_t set_of(int signal);
void block_signal(int signal);
// Sends SIGALRM every few milliseconds, so that one comes while the program is blocked.
void start_ticking(void);

// How much of the library's heap this process has touched. Only when wrapped.
long library_megabytes(void);
