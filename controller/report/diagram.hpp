// A report as rows and arrows, which each format draws in its own way.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/report.hpp"

namespace met {

// Points into the report.
struct Diagram {
  struct Row {
    // From 0.
    size_t step = 0;
    bool opens_step = false;
    // Null for the last row of a failure, which gives the verdict.
    const Moment* moment = nullptr;
    int node = 0;
    std::string text;

    [[nodiscard]] bool is(Moment::Kind kind) const {
      return moment != nullptr && moment->kind == kind;
    }
  };

  // A row is missing for what happened before the trace, has not yet, or is left out.
  struct Arrow {
    const RecordedMessage* message = nullptr;
    std::optional<size_t> start_row;
    std::optional<size_t> end_row;
  };

  // The node is down or paused from `first_row` until just before `end_row`.
  struct Outage {
    int node = 0;
    bool is_pause = false;
    size_t first_row = 0;
    size_t end_row = 0;
  };

  explicit Diagram(const Report& report);

  // Null unless the row delivers or loses a message.
  [[nodiscard]] const Arrow* arrow_ending_at(const Row& row) const;
  // " (sent in step 2)" where that is an earlier step.
  [[nodiscard]] std::string origin_of(const Row& row) const;
  // Null if the node runs.
  [[nodiscard]] const Outage* outage_of(int node, size_t row) const;
  [[nodiscard]] size_t last_row_of(size_t step) const;

  int nodes = 0;
  std::vector<Row> rows;
  // One for each message of the recording, in its order.
  std::vector<Arrow> arrows;
  std::vector<Outage> outages;
};

}  // namespace met
