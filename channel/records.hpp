// What crosses the rings. Both sides are built together, so the layout is checked, not migrated.
#pragma once

#include <cstdint>

namespace met::channel {

// Controller to node. A step is a run of records whose last has kEndsStep. The library applies
// them when the node is idle, lets the node run, and answers with one Output::kIdle.
enum class Input : uint8_t {
  // Does nothing; ends a step.
  kWake = 1,
  // Opening. A connection arrives at the listener for Opening::local. It is reset if that
  // listener is gone.
  kAccept,
  // Opening. Answers Output::kConnect.
  kConnected,
  // int32_t errno. Answers Output::kConnect.
  kRefused,
  // Bytes of the stream. Like every input, ignored if the node has closed the connection.
  kData,
  // The peer sends no more.
  kFinish,
  // The peer reset the connection.
  kReset,
  // uint64_t. The node may write this many more bytes.
  kCredit,
  // int64_t nanoseconds since the start of the run. The clock never moves back.
  kClock,
  // Starts a trace on a node that is reused: all send windows are full again, nothing counts
  // towards Output::kConsumed, and every source of randomness is reseeded.
  kRewind,
  // Route, then the bytes of one datagram.
  kDatagram,
  // Segment::faults has changed, so threads that a fault holds look again.
  kFaults,
  // No step. The node answers with Output::kIdle. It has then become a snapshot, which takes no
  // more
  // steps, unless Segment::snapshot_obstacle says why not.
  kSnapshot,
  // Restoration. A snapshot starts a copy of itself, which says Output::kIdle on its own channel.
  kRestore,
};

// Descriptors of the controller, which the snapshot opens through /proc.
struct Restoration {
  int32_t controller;
  // The copy's, and the read end of its lifeline.
  int32_t segment;
  int32_t lifeline;
  // The write ends of two pipes that the copy's keeper holds until it ends: the snapshot's own
  // lifeline, and one that the controller watches.
  int32_t snapshot_hold;
  int32_t end_watch;
};

// Node to controller.
enum class Output : uint8_t {
  // int64_t: the node's earliest deadline, in nanoseconds since the start of the run, or kNever.
  // Every thread is blocked. The first one, which no input asks for, ends the node's start.
  kIdle = 1,
  // Address. The node accepts connections there. `connection` is the Transport.
  kListen,
  // Address. It no longer does. `connection` is the Transport.
  kUnlisten,
  // Route. Never sent for an address where the node itself listens: those connections stay
  // inside the library.
  kConnect,
  // Bytes of the stream.
  kData,
  // The node sends no more but still reads (shutdown).
  kFinish,
  // The node closed the connection in an orderly way. Data sent to it from now on gets a reset.
  kClose,
  // The node closed the connection with unread data, or with a zero SO_LINGER.
  kReset,
  // uint64_t: bytes that the program has read. Sent when they reach a quarter of the window.
  kConsumed,
  // Text: a call that the library could not emulate, and what it did in its place. Once for each.
  kUnsupported,
  // Text: why the node cannot be controlled. The node ends after it.
  kFatal,
  // Route, then the bytes of one datagram.
  kDatagram,
  // DiskRecord, then its bytes.
  kDisk,
  // Incident, then its text.
  kIncident,
};

enum class Transport : uint32_t { kStream = 0, kDatagram = 1 };

inline constexpr uint8_t kEndsStep = 1;
inline constexpr int64_t kNever = INT64_MAX;

// Longer writes cross as several kData records. The largest datagram fits in one.
inline constexpr uint32_t kMaxPayloadBytes = 65 * 1024;

struct RecordHeader {
  uint8_t kind;
  uint8_t flags;
  uint16_t reserved;
  // Numbered for each node apart: odd by the library (connect), even by the controller (accept).
  uint32_t connection;
  uint32_t payload_bytes;
  uint32_t reserved2;
};

enum class Family : uint8_t { kIpv4 = 1, kIpv6 = 2, kUnix = 3 };

// Unused bytes are zero, so that addresses compare and repeat byte for byte.
struct Address {
  // IPv4-mapped IPv6 addresses cross as kIpv4; the library maps them back for an IPv6 socket.
  Family family;
  // For a listener on the IPv6 wildcard: it takes IPv4 connections too.
  uint8_t dual_stack;
  // In host byte order.
  uint16_t port;
  // An IP address in network byte order, or a Unix socket's absolute path or abstract name.
  uint8_t bytes[108];
};

// As the node that writes or reads the record sees it.
struct Route {
  Address local;
  Address remote;
};

struct Opening {
  Route route;
  // How much the node may write before it needs Input::kCredit. 0 means no limit, and no
  // Output::kConsumed.
  uint64_t window_bytes;
};

}  // namespace met::channel
