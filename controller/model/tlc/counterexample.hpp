#pragma once

#include <string>
#include <vector>

#include "model/model_checker.hpp"
#include "model/tlc/export_reader.hpp"
#include "model/tlc/messages.hpp"

namespace met {

// Of a run that exported its states, by the values of `variables`. Throws InputError.
Counterexample counterexample_of(const TlcMessages& messages, ExportReader& exported,
                                 const std::vector<std::string>& variables,
                                 const std::string& origin);

}  // namespace met
