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

  explicit Diagram(const Report& report);

  // Null unless the row delivers or loses a message.
  [[nodiscard]] const Arrow* arrow_ending_at(const Row& row) const;
  // " (sent in step 2)" where that is an earlier step.
  [[nodiscard]] std::string origin_of(const Row& row) const;

  int nodes = 0;
  std::vector<Row> rows;
  // One for each message of the recording, in its order.
  std::vector<Arrow> arrows;
};

}  // namespace met
