// Faults as steps of a trace file, and the parts that they share with other steps.
#pragma once

#include <string>
#include <vector>

#include "trace/fields.hpp"
#include "trace/trace.hpp"

namespace met {

// By Fault::Kind.
const std::vector<std::string>& fault_names();

// These throw InputError.
Fault read_fault(Fault::Kind kind, const Field& step);
Delivery read_selection(const Field& step);
// One node or a list of them, sorted.
std::vector<int> read_node_list(const Field& field, int most = kMaxNodes);

Value fault_to_value(const Fault& fault);
Value selection_to_value(const std::string& event, const Delivery& selection);

}  // namespace met
