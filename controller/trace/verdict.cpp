#include "trace/verdict.hpp"

#include <array>

namespace met {

std::string_view name_of(Verdict verdict) {
  constexpr std::array kNames{"wrong state", "missing message", "unexpected message",
                              "divergence",  "failed check",    "crash",
                              "hang",        "no recovery"};
  return kNames.at(static_cast<size_t>(verdict));
}

}  // namespace met
