#include "search/result_files.hpp"

#include "report/junit.hpp"
#include "search/shard.hpp"
#include "support/files.hpp"

namespace met {

void ResultFiles::reserve(Shard shard) const {
  reserve_junit(path_for(shard, junit), system);
  if (!json.empty()) const AtomicFile trial(path_for(shard, json));
}

void ResultFiles::write(const Result& result) const {
  write_junit(result, path_for(result.shard, junit), system);
  if (!json.empty()) write_result(result, path_for(result.shard, json));
}

}  // namespace met
