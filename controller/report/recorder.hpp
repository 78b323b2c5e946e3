#pragma once

#include <deque>
#include <map>

#include "cluster/cluster.hpp"
#include "report/recording.hpp"

namespace met {

// Builds a recording from what a cluster's observer is told between `begin_step` and `end_step`.
class Recorder : public Observer {
 public:
  // Of a step with more moments than that, the middle is left out.
  explicit Recorder(Cluster& cluster, size_t max_moments_in_step = 1000)
      : cluster_(cluster), max_moments_(max_moments_in_step) {}

  void begin_step(const Event& event);
  // A message that has gone from `pending` unseen counts as lost.
  RecordedStep& end_step(const std::deque<Message>& pending);
  [[nodiscard]] Recording recording() const;
  std::deque<RecordedStep>& steps() { return steps_; }

  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override;
  void on_sent(const Message& message) override;
  void on_delivered(const Message& message) override;
  void on_lost(const Message& message) override;
  void on_reply(const Reply& reply) override;
  void on_incident(const Incident& incident) override;

 private:
  size_t key_of(const Message& message);
  // Of a message that is pending no more.
  size_t conclude(int id, RecordedMessage::Fate fate);
  void add_loss(int id);
  Moment& add(Moment moment);
  Moment& moment_of(int node);
  void forget(const Moment& moment);

  struct Tracked {
    RecordedMessage message;
    // By moments that are kept. A message that is over and has none is forgotten.
    int mentions = 0;
  };

  Cluster& cluster_;
  size_t max_moments_;
  std::deque<RecordedStep> steps_;
  // Moments hold these keys until `recording` turns them into indexes.
  std::map<size_t, Tracked> messages_;
  size_t next_key_ = 0;
  std::map<int, size_t> pending_keys_by_id_;

  // The present step, which is empty between steps.
  std::deque<Moment> moments_;
  size_t moments_left_out_ = 0;
  bool is_duplicating_ = false;
  // The node's timer has run, and gets a moment if anything comes of it.
  int woken_node_ = 0;
};

}  // namespace met
