// The controller's side of the channel, against nodes that write any records and scribble on their
// segments. The input is a program of such moves, and of what a trace can do in between.
#include "node/channel.hpp"

#include <array>

#include "cluster/clients.hpp"
#include "cluster/network.hpp"
#include "harness.hpp"
#include "protocol/client.hpp"
#include "trace/verdict.hpp"

namespace met::fuzz {
namespace {

using namespace std::string_literals;
using channel::Output;

constexpr int kNodes = 2;

enum class Move : uint8_t {
  kRecord,
  kScribble,
  kStep,
  kDeliver,
  kDrop,
  kDuplicate,
  kReset,
  kCut,
  kHeal,
  kPause,
  kCrash,
  kRewind,
  kRequest,
  kCount,
};

// Gives zeros once it has ended.
class Program {
 public:
  explicit Program(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] bool has_ended() const { return rest_.empty(); }
  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  uint8_t byte() { return payload_as<uint8_t>(take(1)); }

 private:
  std::string_view rest_;
};

// Mostly one of a few, so that connections meet listeners.
channel::Address address_from(Program& program) {
  const uint8_t choice = program.byte();
  if (choice >= 0xf0) return payload_as<channel::Address>(program.take(20));
  channel::Address address = loopback(channel::Family(1 + (choice / 8 % 4)), choice % 8);
  if ((choice & 0x20U) != 0) address = {.family = address.family, .port = address.port};
  address.dual_stack = choice & 0x40U;
  return address;
}

std::string payload_from(Program& program, Output kind) {
  std::string payload;
  if (kind == Output::kListen || kind == Output::kUnlisten) {
    return payload.append(bytes_of(address_from(program)));
  }
  if (kind == Output::kConnect || kind == Output::kDatagram) {
    payload = bytes_of(channel::Route{address_from(program), address_from(program)});
    if (kind == Output::kConnect) return payload;
  }
  return payload.append(program.take(program.byte()));
}

// A node's end of its channel, with the controller's.
struct Member {
  Member(int number, const ClientSettings& client) : clients(number, client) {}

  Channel channel{channel::Settings{}};
  channel::RingWriter writer{channel.segment().outputs};
  Clients clients;
  bool has_ended = false;
};

// Does what Deployment does, with no processes.
class Rig {
 public:
  explicit Rig(std::string_view input) : program_(input) {}

  // Whether a message was delivered.
  bool run() {
    accepts<Failed>([&] {
      accepts<ControlError>([&] {
        while (!program_.has_ended()) {
          const uint8_t choice = program_.byte();
          make(Move(choice / kNodes % static_cast<int>(Move::kCount)), 1 + (choice % kNodes));
          while (const auto input = network_.next_prompt_input()) give(*input);
        }
      });
    });
    return has_delivered_;
  }

 private:
  Member& member(int node) { return members_.at(node - 1); }

  void make(Move move, int node) {
    switch (move) {
      case Move::kRecord: return write_record(member(node));
      case Move::kScribble: return scribble(member(node).channel.segment());
      case Move::kStep: return step(node);
      case Move::kReset: return reset(node);
      case Move::kCut: return static_cast<void>(network_.cut(node, 3 - node));
      case Move::kHeal: return static_cast<void>(network_.heal());
      case Move::kPause: return network_.set_paused(node, program_.byte() % 2 == 0);
      case Move::kCrash: return end(node);
      case Move::kRewind: return network_.rewind();
      case Move::kRequest: return request(node);
      default: return take_message(move);
    }
  }

  void write_record(Member& target) {
    const uint8_t kind = program_.byte() % 16;
    const uint32_t connection = program_.byte() % 8;
    const std::string payload = payload_from(program_, Output(kind));
    target.writer.try_write({.kind = kind,
                             .connection = connection,
                             .payload_bytes = static_cast<uint32_t>(payload.size())},
                            payload.data());
  }

  void scribble(channel::Segment& segment) {
    const std::array<void*, 8> places{&segment.settings,     &segment.attached,
                                      &segment.node_bell,    &segment.inputs.written,
                                      &segment.inputs.read,  &segment.outputs.written,
                                      &segment.outputs.read, segment.outputs.bytes};
    const size_t place = program_.byte() % places.size();
    const size_t offset = place + 1 == places.size() ? program_.byte() * 4 : 0;
    const std::string_view bytes = program_.take(program_.byte() % 17);
    bytes.copy(static_cast<char*>(places.at(place)) + offset, bytes.size());
  }

  void step(int node) {
    Member& target = member(node);
    if (target.has_ended) return;
    const int64_t deadline_ns = 0;
    target.writer.try_write({.kind = static_cast<uint8_t>(Output::kIdle), .payload_bytes = 8},
                            &deadline_ns);
    const StepEnd how = target.channel.await_step({});
    if (how != StepEnd::kIdle && how != StepEnd::kEnded) throw ControlError("control is lost");
    for_each_output(target.channel.outputs(), [&](const NodeOutput& output) {
      if (!target.clients.absorb(output)) network_.absorb(node, 1, output);
    });
    network_.end_step(1);
    if (how == StepEnd::kEnded) end(node);
    std::vector<Reply> replies;
    target.clients.end_step(1, false, replies);
    for (const Reply& reply : replies) is_refusal(clients_.at(node - 1), reply.bytes);
  }

  void end(int node) {
    member(node).has_ended = true;
    network_.remove_node(node);
  }

  void give(const QueuedInput& input) {
    member(input.node).channel.queue({input.kind, input.connection, input.payload}, true);
  }

  void take_message(Move move) {
    const auto& pending = network_.pending();
    if (pending.empty()) return;
    const size_t index = program_.byte() % pending.size();
    require_safe_for_terminal(describe(pending[index]));
    if (!is_free(pending, index)) return;
    const Message::Kind kind = pending[index].kind;
    const bool may_be_lost = kind == Message::Kind::kData || kind == Message::Kind::kDatagram;
    if (move == Move::kDrop && may_be_lost) return network_.drop(index);
    if (move == Move::kDuplicate && may_be_lost) return network_.duplicate(index);
    if (const auto input = network_.deliver(index)) {
      give(*input);
      has_delivered_ = true;
    }
  }

  void reset(int node) {
    const auto links = network_.connections_between(node, 3 - node);
    if (!links.empty()) network_.reset_connection(links[program_.byte() % links.size()]);
  }

  void request(int node) {
    if (const auto address = network_.listeners().for_clients(node, 0)) to_string(*address);
    const uint32_t connection = network_.new_connection_id();
    member(node).clients.add(connection, {});
    member(node).clients.expect_reply(connection, 1, "GET /");
  }

  Program program_;
  const std::vector<LinkRule> rules_{{.port = 1, .framing = {Framing::Kind::kResp}, .fifo = false},
                                     {.port = 2, .framing = {Framing::Kind::kLines}},
                                     {.port = 3, .framing = {Framing::Kind::kMqtt}},
                                     {.port = 4, .framing = {Framing::Kind::kHttp}},
                                     {.port = 5, .framing = {Framing::Kind::kLength, 0, 1}}};
  const std::array<ClientSettings, kNodes> clients_{
      {{ClientSettings::Protocol::kResp}, {ClientSettings::Protocol::kHttp}}};
  Network network_{rules_, kNodes, 0, require_safe_for_terminal};
  std::array<Member, kNodes> members_{{{1, clients_[0]}, {2, clients_[1]}}};
  bool has_delivered_ = false;
};

std::string move_of(Move move, int node) {
  return {static_cast<char>((static_cast<int>(move) * kNodes) + node - 1)};
}

// With the step that it ends.
std::string record(int node, Output kind, char connection, const std::string& rest) {
  return move_of(Move::kRecord, node) + static_cast<char>(kind) + connection + rest +
         move_of(Move::kStep, node);
}

std::string sized(const std::string& bytes) { return static_cast<char>(bytes.size()) + bytes; }

}  // namespace

bool check(std::string_view input) { return Rig(input).run(); }

Texts seeds() {
  const std::string deliver = move_of(Move::kDeliver, 1) + '\0';
  Texts all{record(2, Output::kListen, 1, "\1") + record(1, Output::kDatagram, 0, "\2\1\1x") +
            deliver};
  char port = 0;
  for (const std::string& message :
       {"any"s, "*1\r\n$1\r\na\r\n+b"s, "a\nb"s, "\xc0\0"s, "GET / HTTP/1.1\r\n\r\n"s, "\1a\2"s}) {
    std::string& seed = all.emplace_back(record(2, Output::kListen, 0, {port}));
    seed += record(1, Output::kConnect, 1, {7, port++});
    seed += record(1, Output::kData, 1, sized(message)) + deliver;
    seed += record(2, Output::kConsumed, 2, sized("\0\0\x20\0\0\0\0\0"s));
    seed += record(1, Output::kFinish, 1, sized("")) + record(2, Output::kClose, 2, sized(""));
    seed += move_of(Move::kRequest, 1) + record(1, Output::kData, 4, sized("+OK\r\n")) + deliver;
  }
  return all;
}

std::string_view dictionary() { return "\r\n HTTP/1.1 \xff\xff\xff\xff\xff\xff\xff\x7f"; }

}  // namespace met::fuzz
