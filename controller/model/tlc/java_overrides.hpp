#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "support/hash.hpp"
#include "support/warnings.hpp"

namespace met {

// The compiled Java beside a specification with which TLC replaces operators: MODULE.class,
// tlc2/module/MODULE.class or tlc2/overrides/TLCOverrides.class, and the classes that those use.
//
// It follows the names in each class, and does not take the whole folder, which may be the root of
// a large Java project. A class that makes no use of TLC is taken to be the user's implementation
// of the module, which may well have the same name.
class JavaOverrides {
 public:
  // `modules` are all that the specification names. Warns of source that is not compiled. Throws
  // InputError.
  JavaOverrides(std::filesystem::path folder, const std::set<std::string>& modules,
                const Warn& warn);

  void copy_to(const std::string& folder) const;
  [[nodiscard]] Digest digest() const;
  // The modules for which there is a MODULE.class.
  [[nodiscard]] const std::vector<std::string>& modules() const { return modules_; }

 private:
  // Each name is like "tlc2/overrides/TLCOverrides".
  bool take_override(const std::string& name, const Warn& warn);
  void take_with_what_it_uses(const std::string& name);

  std::filesystem::path folder_;
  // By name, the bytes.
  std::map<std::string, std::string> classes_;
  std::vector<std::string> modules_;
};

}  // namespace met
