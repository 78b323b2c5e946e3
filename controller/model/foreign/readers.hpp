// Other tools' formats, described in docs/model-formats.md. Each reader throws InputError.
#pragma once

#include <vector>

#include "model/foreign/model_mapping.hpp"
#include "model/graph.hpp"
#include "support/input_file.hpp"
#include "trace/fields.hpp"

namespace met {

// Quint's and Apalache's Informal Trace Format.
Behaviour read_itf(const Field& document);

// TLC's -dumpTrace json.
Behaviour read_tlc_json(const Field& document);

// What TLC prints, which may hold several counterexamples.
std::vector<Behaviour> read_tlc_output(InputFile& file);

// TLC's -dump dot,actionlabels.
Graph read_tlc_dot(InputFile& file, ModelMapping& mapping);

}  // namespace met
