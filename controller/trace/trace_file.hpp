// The `.trace.json` format, described in docs/formats.md.
#pragma once

#include <string>

#include "trace/trace.hpp"

namespace met {

// Of a request's "client". Throws InputError.
std::string read_client_name(const Field& field);

// Whether a JSON document calls itself a trace.
bool is_trace_document(const Value& document);

// Throws InputError, naming `origin` and the line. The trace's `warnings` are safe lines about keys
// that have no effect. Nothing that `trace_to_document` writes of a real run raises one.
Trace trace_from_document(const Value& document, const std::string& origin);

Value trace_to_document(const Trace& trace);

// One step of the document, without its expectation.
Value event_to_value(const Event& event);
Event event_from_value(const Value& value, const std::string& origin);

}  // namespace met
