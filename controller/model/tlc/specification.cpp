#include "model/tlc/specification.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "model/tlc/built_in_modules.hpp"
#include "model/tlc/java.hpp"
#include "model/tlc/messages.hpp"
#include "model/tlc/tokens.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Dozens of times the largest modules that people write. Its tokens take 24 times as much.
constexpr size_t kMaxSourceBytes = size_t{4} << 20U;

// Translating changes one stretch of lines. Those before and after it are the user's own.
std::string place_before_translation(const std::string& path, std::string_view original,
                                     std::string_view translated, int64_t line) {
  const auto before = split(original, '\n');
  const auto after = split(translated, '\n');
  const auto same_start = std::ranges::mismatch(before, after).in1 - before.begin();
  const auto same_end =
      std::mismatch(before.rbegin(), before.rend(), after.rbegin(), after.rend()).first -
      before.rbegin();
  if (line <= same_start || original == translated) return fmt::format("{}:{}", path, line);
  if (line > std::ssize(after) - same_end) {
    return fmt::format("{}:{}: (line {} once the algorithm is translated)", path,
                       line - std::ssize(after) + std::ssize(before), line);
  }
  return fmt::format("{}: in the translation of the algorithm, at `{}`", path,
                     printable(trimmed(after[line - 1])));
}

}  // namespace

std::string read_source(InputFile& file) {
  file.decode_as_text();
  if (file.peek(kMaxSourceBytes + 1).size() > kMaxSourceBytes) {
    throw InputError(file.name() + ": a module or configuration may hold at most 4 MiB");
  }
  std::string text;
  while (const auto line = file.next_line()) text.append(*line) += '\n';
  return text;
}

Specification::Specification(InputFile& file, const ModelOptions& options)
    : options_(options), path_(file.name()), tlc_jar_(find_tlc_jar(options.tlc_jar)) {
  add("", std::string(met_module_text()));
  add("", std::string(export_module_text()));
  outline_ = add(path_, read_source(file)).outline;
  for (const Outline* parent : ancestors(false)) outline_.inherit_declarations(*parent);
  for (const Outline* parent : ancestors(true)) outline_.inherit_definitions(*parent);

  std::set<std::string> names;
  for (const auto& [name, module] : modules_) {
    if (module.path.empty()) continue;
    names.insert(name);
    names.insert(module.outline.extended.begin(), module.outline.extended.end());
    names.insert(module.outline.instanced.begin(), module.outline.instanced.end());
  }
  overrides_.emplace(std::filesystem::path(path_).parent_path(), names, options.warn);
  overrides_->copy_to(scratch_.path());
}

const Specification::Module& Specification::add(std::string path, const std::string& text) {
  Outline outline = outline_of(text, path);
  if (modules_.contains(outline.name)) {
    throw InputError(fmt::format("{}: the name {} is another module's", path, outline.name));
  }
  Module& module = modules_[outline.name];
  module = {.path = std::move(path), .original = text, .text = text, .outline = std::move(outline)};
  write_file(fmt::format("{}/{}.tla", scratch_.path(), module.outline.name), text);
  if (has_algorithm(text)) {
    module.text = translated(module);
    module.outline = outline_of(module.text, module.path);
  }
  if (module.path.empty()) return module;
  for (const std::string& name : module.outline.extended) add_named(name);
  for (const std::string& name : module.outline.instanced) add_named(name);
  return module;
}

// One that has no file here is TLC's own, or else TLC reports it.
void Specification::add_named(const std::string& name) {
  const std::string path = std::filesystem::path(path_).replace_filename(name + ".tla");
  if (modules_.contains(name) || access(path.c_str(), F_OK) != 0) return;
  InputFile file(path);
  const std::string& found = add(path, read_source(file)).outline.name;
  if (found != name) {
    throw InputError(fmt::format("{}: the module must be named {}, not {}", path, name, found));
  }
}

std::string Specification::translated(const Module& module) const {
  const std::string file_name = module.outline.name + ".tla";
  std::string output;
  const LineSink keep = [&](std::string_view line) { output.append(line) += '\n'; };
  const int status = run_java({.jar = tlc_jar_,
                               .arguments = {"pcal.trans", "-nocfg", file_name},
                               .output = keep,
                               .side_output = keep,
                               .deadline = options_.deadline},
                              scratch_);
  const size_t error = output.find("Unrecoverable error");
  if (error != std::string::npos) {
    const std::string message(trimmed(std::string_view(output).substr(error)));
    const auto places = places_in(message);
    throw InputError(
        fmt::format("{}{}: the PlusCal algorithm cannot be translated.\n{}", module.path,
                    places.empty() ? "" : fmt::format(":{}", places[0].line), message));
  }
  if (status != 0) {
    throw ControlError(fmt::format("the PlusCal translator {}:\n{}", describe_wait_status(status),
                                   trimmed(output)));
  }
  InputFile file(scratch_.path() + "/" + file_name);
  return read_source(file);
}

std::vector<const Outline*> Specification::ancestors(bool with_included) const {
  std::vector<const Outline*> found{&modules_.at(outline_.name).outline};
  for (size_t next = 0; next < found.size(); ++next) {
    std::vector<std::string> names = found[next]->extended;
    if (with_included) std::ranges::copy(found[next]->included, std::back_inserter(names));
    for (const std::string& name : names) {
      const auto parent = modules_.find(name);
      if (parent == modules_.end()) continue;
      const Outline* outline = &parent->second.outline;
      if (std::ranges::find(found, outline) == found.end()) found.push_back(outline);
    }
  }
  found.erase(found.begin());
  return found;
}

bool Specification::has_word(std::string_view word, std::string_view next) const {
  for (const auto& [name, module] : modules_) {
    if (module.path.empty()) continue;
    // Any text may come before the module.
    const size_t start = std::min(module.text.find("----"), module.text.size());
    for (Tokens tokens(std::string_view(module.text).substr(start)); !tokens.at_end();) {
      if (tokens.take().text == word && (next.empty() || tokens.peek().text == next)) return true;
    }
  }
  return false;
}

Digest Specification::digest() const {
  Digest digest = overrides_->digest();
  for (const auto& [name, module] : modules_) digest = chained(digest, digest_bytes(module.text));
  return digest;
}

std::string Specification::place_named_in(const std::string& message) const {
  for (const auto& [name, line] : places_in(message)) {
    const auto found = modules_.find(name);
    if (found == modules_.end() || found->second.path.empty()) continue;
    const Module& module = found->second;
    return place_before_translation(module.path, module.original, module.text, line);
  }
  return path_;
}

}  // namespace met
