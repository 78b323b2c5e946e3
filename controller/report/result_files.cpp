#include "report/result_files.hpp"

#include <unistd.h>

#include "report/junit.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/warnings.hpp"

namespace met {

void ResultFiles::reserve(Result result) const {
  result.ending = Ending::kError;
  result.error = "the run did not finish";
  const auto if_replaceable = [](const std::string& path) {
    return is_replaceable(path) ? path : "";
  };
  ResultFiles{if_replaceable(json), if_replaceable(junit), subject}.write(result);
}

void ResultFiles::write(const Result& result) const {
  if (!json.empty()) write_result(result, json);
  write_junit(result, junit, subject);
}

void ResultFiles::write_error(Result result, const std::exception& error) const {
  result.ending = Ending::kError;
  result.error = error.what();
  for (const ResultFiles& one : {ResultFiles{json}, ResultFiles{"", junit, subject}}) {
    try {
      one.write(result);
    } catch (const InputError& other) {
      if (result.error != other.what()) Warnings::print(other.what());
      // What cannot be replaced must not stand there as this run's result.
      const std::string path = one.json + one.junit;
      if (is_replaceable(path)) unlink(path.c_str());
    }
  }
}

}  // namespace met
