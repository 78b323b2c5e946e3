#include "report/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "check/recovery.hpp"
#include "protocol/client.hpp"
#include "report/markup.hpp"
#include "report/sketch.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Fate = RecordedMessage::Fate;
using Kind = Moment::Kind;

constexpr size_t kMaxPayloadBytes = 4096;
constexpr size_t kMaxLabelCharacters = 100;

std::string request_as_text(const ClientSettings& client, std::string_view bytes) {
  if (client.protocol != ClientSettings::Protocol::kResp) return printable(bytes, kMaxPayloadBytes);
  return printable(to_spaced_json(decode_reply(client, bytes)), kMaxPayloadBytes);
}

}  // namespace

void Recorder::begin_step(const Event& event) {
  moments_ = {opening_moment(event)};
  moments_left_out_ = 0;
  woken_node_ = 0;
  const auto* fault = std::get_if<Fault>(&event);
  is_duplicating_ = fault != nullptr && fault->kind == Fault::Kind::kDuplicate;
}

RecordedStep& Recorder::end_step(const std::deque<Message>& pending) {
  std::set<int> gone;
  for (const auto& [id, key] : pending_keys_by_id_) gone.insert(id);
  for (const Message& message : pending) {
    key_of(message);
    gone.erase(message.id);
  }
  for (const int id : gone) add_loss(id);
  if (moments_left_out_ != 0) {
    moments_.insert(moments_.begin() + static_cast<std::ptrdiff_t>(max_moments_ / 2),
                    {.text = fmt::format("({} left out)", counted(moments_left_out_, "row"))});
  }
  steps_.push_back({.moments = {moments_.begin(), moments_.end()}});
  moments_.clear();
  return steps_.back();
}

Recording Recorder::recording() const {
  Recording recording{.steps = {steps_.begin(), steps_.end()}};
  std::map<size_t, size_t> indexes;
  for (const auto& [key, tracked] : messages_) {
    indexes[key] = recording.messages.size();
    recording.messages.push_back(tracked.message);
  }
  for (RecordedStep& step : recording.steps) {
    for (Moment& moment : step.moments) {
      if (moment.message) moment.message = indexes.at(*moment.message);
      for (size_t& sent : moment.sent) sent = indexes.at(sent);
    }
  }
  return recording;
}

void Recorder::on_step(int node, int cause, const NodeInput& input, std::string_view /*outputs*/) {
  if (moments_.empty()) return;
  woken_node_ = input.kind == channel::Input::kWake ? node : 0;
  Moment& opening = moments_.front();
  if (opening.kind == Kind::kRequest && opening.payload.empty() && cause != 0 &&
      input.kind == channel::Input::kData) {
    opening.payload = request_as_text(cluster_.plan(node).client, input.payload);
  }
}

void Recorder::on_sent(const Message& message) {
  if (moments_.empty()) return;
  const size_t key = key_of(message);
  ++messages_.at(key).mentions;
  if (is_duplicating_) moments_.front().node = message.from;
  moment_of(message.from).sent.push_back(key);
}

void Recorder::on_delivered(const Message& message) {
  if (moments_.empty()) return;
  woken_node_ = 0;
  key_of(message);
  Moment delivery{.kind = Kind::kDelivery,
                  .node = message.to,
                  .text = describe_content(message),
                  .message = conclude(message.id, Fate::kDelivered)};
  if (moments_.front().kind == Kind::kDelivery && !moments_.front().message) {
    moments_.front() = std::move(delivery);
  } else {
    add(std::move(delivery));
  }
}

void Recorder::on_lost(const Message& message) {
  if (moments_.empty()) return;
  key_of(message);
  add_loss(message.id);
}

void Recorder::on_reply(const Reply& reply) {
  if (moments_.empty() || reply.request == 0) return;
  const ClientSettings& client = cluster_.protocol_of(reply);
  const std::string request = reply.request > kFirstProbeNumber
                                  ? "the recovery's client"
                                  : fmt::format("request {}", reply.request);
  moment_of(reply.node)
      .replies.push_back(
          fmt::format("{} {}: {}", is_refusal(client, reply.bytes) ? "refuses" : "answers", request,
                      printable(reply_text(client, reply.bytes), kMaxPayloadBytes)));
}

void Recorder::on_incident(const Incident& incident) {
  // Delays would drown all else, and the failure's story has them.
  if (moments_.empty() || incident.kind == Incident::Kind::kDelay) return;
  const bool ends_node =
      incident.kind == Incident::Kind::kDeath || incident.kind == Incident::Kind::kExit;
  add({.kind = ends_node ? Kind::kFault : Kind::kNote,
       .node = incident.node,
       .text = incident.text,
       .replies = incident.lines});
}

size_t Recorder::key_of(const Message& message) {
  const auto [entry, is_new] = pending_keys_by_id_.emplace(message.id, next_key_);
  if (is_new) {
    messages_[next_key_++].message = {message.from, message.to, message.cause,
                                      describe_content(message, kMaxPayloadBytes)};
  }
  return entry->second;
}

size_t Recorder::conclude(int id, Fate fate) {
  const size_t key = pending_keys_by_id_.extract(id).mapped();
  Tracked& tracked = messages_.at(key);
  tracked.message.fate = fate;
  ++tracked.mentions;
  return key;
}

void Recorder::add_loss(int id) {
  const size_t key = conclude(id, Fate::kLost);
  const RecordedMessage& message = messages_.at(key).message;
  add({.kind = Kind::kLoss,
       .node = message.to,
       .text = "lost: " + shortened(message.payload, kMaxLabelCharacters),
       .message = key});
}

Moment& Recorder::add(Moment moment) {
  if (moments_.size() == max_moments_) {
    const auto middle = moments_.begin() + static_cast<std::ptrdiff_t>(max_moments_ / 2);
    forget(*middle);
    moments_.erase(middle);
    ++moments_left_out_;
  }
  return moments_.emplace_back(std::move(moment));
}

Moment& Recorder::moment_of(int node) {
  if (std::exchange(woken_node_, 0) == node && moments_.front().kind == Kind::kNote) {
    return add({.kind = Kind::kTimer,
                .node = node,
                .text = "timer at " + format_duration(cluster_.now_ns())});
  }
  const auto is_no_loss = [](const Moment& moment) { return moment.kind != Kind::kLoss; };
  const auto last = std::find_if(moments_.rbegin(), moments_.rend(), is_no_loss);
  if (last->node == node) return *last;
  return add({.node = node, .text = "reacts"});
}

void Recorder::forget(const Moment& moment) {
  std::vector<size_t> keys = moment.sent;
  if (moment.message) keys.push_back(*moment.message);
  for (const size_t key : keys) {
    Tracked& tracked = messages_.at(key);
    if (--tracked.mentions == 0 && tracked.message.fate != Fate::kPending) messages_.erase(key);
  }
}

}  // namespace met
