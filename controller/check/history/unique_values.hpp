// Linearizability where no value is written twice, which needs no search.
#pragma once

#include <optional>

#include "check/history/register_access.hpp"

namespace met {

// Each result then names the operation that wrote it. So a write, the chain of cas that follows it
// and all their reads stand together in any order, and it is enough that no two such groups must
// each come before the other (Gibbons and Korach, "Testing Shared Memories"). That takes O(n log
// n), however many operations overlap or have an unknown outcome.
//
// Nothing if some value is written twice. Otherwise the operations that cannot be ordered, or none.
std::optional<Operations> conflict_among_unique_values(const RegisterHistory& history);

}  // namespace met
