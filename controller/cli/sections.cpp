#include "sections.hpp"

#include "explore/scope.hpp"
#include "model/foreign/model_mapping.hpp"
#include "trace/unknown_key.hpp"

namespace met {
namespace {

template <typename Read>
void require_known_keys(Read read) {
  try {
    read();
  } catch (const UnknownKey&) {
    throw;
  } catch (const InputError&) {
    return;
  }
}

}  // namespace

void require_known_keys_in_sections(const System& system) {
  require_known_keys([&] { read_scope(system, {}); });
  if (!system.model.is_null()) {
    const ModelSection section{system.model, system.path};
    require_known_keys([&] { static_cast<void>(ModelMapping(section, system.path)); });
  }
}

}  // namespace met
