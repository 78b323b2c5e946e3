// A virtual TCP, UDP, named Unix or routing socket.
#pragma once

#include <sys/un.h>

#include "kernel/base/byte_queue.hpp"
#include "kernel/base/list.hpp"
#include "kernel/files/file.hpp"
#include "kernel/net/address.hpp"

namespace met::kernel {

// A stream that is kEnded was connected or refused, and may still have bytes or an error to read.
enum class Phase : uint8_t { kFresh, kListening, kConnecting, kConnected, kEnded };

// A call of setsockopt, kept to be repeated on the sockets that a listener accepts, and on the
// stand-ins of a copy of a snapshot.
struct StoredOption {
  int level;
  int name;
  socklen_t size;
  char value[16];
};

// The options that change what the virtual network does. The stand-in keeps all of them.
struct Options {
  int64_t receive_timeout_ns = channel::kNever;
  int64_t send_timeout_ns = channel::kNever;
  // What a read waits for, and what poll does. They differ for a Unix socket.
  uint32_t receive_low_water = 1;
  uint32_t readable_bytes = 1;
  bool reuse_address = false;
  bool reuse_port = false;
  bool ipv6_only = false;
  bool resets_on_close = false;
  bool tells_ipv4_destination = false;
  bool tells_ipv6_destination = false;
  bool tells_errors = false;
};

// The descriptors that came with the unread bytes from `start` up to `end`.
struct UnreadParcel {
  uint32_t parcel;
  size_t start;
  size_t end;
};

struct Socket : File {
  Socket() : File(FileKind::kSocket) {}

  [[nodiscard]] bool is_stream() const { return type == SOCK_STREAM; }
  [[nodiscard]] bool is_unix() const { return domain == AF_UNIX; }

  int domain = 0;
  int type = 0;
  Phase phase = Phase::kFresh;
  // An errno that the next call reports.
  int error = 0;
  bool read_shut = false;
  bool write_shut = false;
  bool peer_finished = false;
  // No call of connect has yet reported how the attempt ended.
  bool connect_unreported = false;
  // The program has seen the socket full, and gets an edge when it no longer is.
  bool awaits_room = false;
  ByteQueue received;
  // For a Unix stream within the node: what is left of each write in `received`.
  Vector<size_t> unread_writes;
  Vector<UnreadParcel> unread_parcels;

  // The other end is in this node, or behind the controller, or gone.
  Socket* peer = nullptr;
  uint32_t connection = 0;
  // 0 if there is no limit.
  uint64_t window_bytes = 0;
  uint64_t credit_bytes = 0;
  // Read by the program, and not yet reported to the controller.
  uint64_t consumed_bytes = 0;

  Options options;
  Vector<StoredOption> stored_options;
  Vector<Socket*> unaccepted;
  // A listener is full when it holds more connections than this.
  uint32_t backlog = 0;
  // Who listened or connected at the other end of a Unix stream, if that is in this node.
  ucred peer_credentials = {};

  Address local = {};
  Address remote = {};
  // What bind asked for, which the socket goes back to when it is disconnected.
  Address requested = {};
  // A Unix socket's own name and its peer's as they were spelt; the addresses are canonical.
  Address local_name = {};
  Address remote_name = {};
  // Of the file that it is bound to, or 0.
  uint64_t file_device = 0;
  uint64_t file_inode = 0;

  Links<Socket> in_bound;
  Links<Socket> in_bucket;
  Links<Socket> in_stalled;
};

struct Network {
  List<Socket, &Socket::in_bound> bound;
  // The sockets with a connection number, by that number.
  List<Socket, &Socket::in_bucket> buckets[128];
  List<Socket, &Socket::in_stalled> stalled;
  uint32_t connections_opened = 0;
  uint32_t ports_chosen = 0;
};

inline bool is_backlog_full(const Socket& socket) {
  return socket.unaccepted.size() > socket.backlog;
}

inline int take_error(Socket& socket) {
  const int error = socket.error;
  socket.error = 0;
  return error;
}

void close_socket(Socket& socket);

// Whether a real descriptor is a socket that an address could lead out of the node.
bool is_network_socket(int number);

// Passes a call on a real descriptor on, unless it could bind or connect a real socket.
long pass_unless_network(const struct Call& call);

// The error for a call that names a peer on one of a socket pair.
long refuse_other_peer(int number);

long sys_socket(int domain, int type, int protocol);
long sys_getsockname(const Socket& socket, void* name, socklen_t* name_bytes);
long sys_getpeername(const Socket& socket, void* name, socklen_t* name_bytes);

}  // namespace met::kernel
