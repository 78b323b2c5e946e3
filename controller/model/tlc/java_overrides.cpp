#include "model/tlc/java_overrides.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxJavaFileBytes = size_t{16} << 20U;
// A checkout writes a class and its source in any order, moments apart.
constexpr std::chrono::seconds kCheckoutSlack{5};

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

std::string java_file_bytes(const fs::path& path) {
  InputFile file(path);
  const std::string_view bytes = file.peek(kMaxJavaFileBytes + 1);
  if (bytes.size() > kMaxJavaFileBytes) throw InputError(file.name() + ": it is over 16 MiB");
  return std::string(bytes);
}

// The texts in a class file's constant pool (JVM specification, 4.4). Damage is left to Java.
std::vector<std::string_view> texts_in_class(std::string_view bytes) {
  const auto number_at = [&](size_t at) -> size_t {
    if (at + 2 > bytes.size()) return 0;
    return (size_t{static_cast<uint8_t>(bytes[at])} << 8U) | static_cast<uint8_t>(bytes[at + 1]);
  };
  // By tag, the bytes that follow it. A text has its length, and a 64-bit number takes two entries.
  constexpr std::string_view kSizes = "020448822444400324422";
  std::vector<std::string_view> texts;
  size_t at = 10;
  for (size_t entry = 1; entry < number_at(8) && at + 3 <= bytes.size(); ++entry) {
    const auto tag = static_cast<uint8_t>(bytes[at]);
    if (tag >= kSizes.size() || kSizes[tag] == '0') break;
    if (tag == 1) texts.push_back(bytes.substr(at + 3, number_at(at + 1)));
    if (kSizes[tag] == '8') ++entry;
    at += 1 + (kSizes[tag] - '0') + (tag == 1 ? texts.back().size() : 0);
  }
  return texts;
}

// All that could name a class: "a/B", "a.B" for reflection, and each in "(La/B;La/C;)V".
std::set<std::string> class_names_in(std::string_view bytes) {
  std::set<std::string> names;
  for (const std::string_view text : texts_in_class(bytes)) {
    for (const std::string_view part : split(text, ';')) {
      for (std::string name : {std::string(part), std::string(part.substr(part.find('L') + 1))}) {
        // With no dot left and no slash in front, a name stays inside the folder.
        std::ranges::replace(name, '.', '/');
        if (!name.empty() && name[0] != '/') names.insert(std::move(name));
      }
    }
  }
  return names;
}

}  // namespace

JavaOverrides::JavaOverrides(fs::path folder, const std::set<std::string>& modules,
                             const Warn& warn)
    : folder_(std::move(folder)) {
  for (const std::string& module : modules) {
    if (take_override(module, warn)) modules_.push_back(module);
    take_override("tlc2/module/" + module, warn);
  }
  take_override("tlc2/overrides/TLCOverrides", warn);
}

bool JavaOverrides::take_override(const std::string& name, const Warn& warn) {
  const fs::path source = folder_ / (name + ".java");
  const fs::path compiled = folder_ / (name + ".class");
  const auto uses_tlc = [](const fs::path& path) {
    return is_present(path) && java_file_bytes(path).find("tlc2") != std::string::npos;
  };
  const bool is_compiled = uses_tlc(compiled);
  std::error_code ignored;
  if (uses_tlc(source) && (!is_compiled || fs::last_write_time(source, ignored) - kCheckoutSlack >
                                               fs::last_write_time(compiled, ignored))) {
    warn(fmt::format("{} {}. Compile it with: javac -cp tla2tools.jar {}",
                     printable(source.string()),
                     is_compiled ? "is newer than its class, which is what TLC loads"
                                 : "is not compiled, so it overrides nothing",
                     shell_quoted(source.string())));
  }
  if (is_compiled) take_with_what_it_uses(name);
  return is_compiled;
}

void JavaOverrides::take_with_what_it_uses(const std::string& name) {
  for (std::vector<std::string> wanted{name}; !wanted.empty();) {
    const std::string next = std::move(wanted.back());
    wanted.pop_back();
    const fs::path path = folder_ / (next + ".class");
    if (classes_.contains(next) || !is_present(path)) continue;
    const std::string& bytes = classes_[next] = java_file_bytes(path);
    for (const std::string& used : class_names_in(bytes)) wanted.push_back(used);
  }
}

void JavaOverrides::copy_to(const std::string& folder) const {
  for (const auto& [name, bytes] : classes_) {
    const fs::path path = fs::path(folder) / (name + ".class");
    make_folder(path.parent_path());
    write_file(path, bytes);
  }
}

Digest JavaOverrides::digest() const {
  Digest digest;
  for (const auto& [name, bytes] : classes_) {
    digest = chained(chained(digest, digest_bytes(name)), digest_bytes(bytes));
  }
  return digest;
}

}  // namespace met
