#include "node/node.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <cctype>
#include <cstring>
#include <filesystem>

#include "channel/keeper.hpp"
#include "node/node_log.hpp"
#include "node/outside_sources.hpp"
#include "node/patience.hpp"
#include "node/program.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/hash.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

static_assert(kMaxNodes == channel::kMaxNodes);

// Stored traces that name no time depend on it.
constexpr Date kDefaultStartTime = std::chrono::sys_days(std::chrono::year(2025) / 1 / 1);
constexpr uint64_t kMostAheadNs = 1'000'000;
// Waiting is counted in these, however long each took: time that this process spends suspended
// (Ctrl-Z, a laptop's lid) is not the node's hang.
constexpr std::chrono::nanoseconds kSlice = std::chrono::milliseconds(200);
constexpr size_t kTailLines = 15;
constexpr off_t kTailBytes = 16'384;

channel::Settings settings_for(const NodePlan& plan, const Launch& launch, const Restart& restart,
                               const Disk* disk) {
  const Start& start = launch.start;
  const auto ahead_ns = static_cast<int64_t>(
      start.clocks_differ ? mixed(mixed(start.seed) + plan.number) % kMostAheadNs : 0);
  const std::chrono::nanoseconds start_time =
      launch.start_time.value_or(kDefaultStartTime).time_since_epoch();
  // A node that takes itself to be alone reaches nobody.
  const bool has_programs = launch.system.workload && !launch.system.workload->program.empty();
  return {.magic = channel::kLayoutMagic,
          // Each life draws other random numbers. The first has the plain seed.
          .seed = start.seed + mixed(restart.count),
          .epoch_ns = start_time.count() + restart.elapsed_ns + ahead_ns,
          .real_start_ns = launch.scratch.made_ns(),
          .node = static_cast<uint32_t>(plan.number),
          .node_count = static_cast<uint32_t>(launch.node_count + (has_programs ? 1 : 0)),
          .pinned_rand = launch.system.pinned_rand.value_or(-1),
          .standard_connection = plan.is_client_program ? kStandardConnection : 0,
          .skips_syncs = launch.wrapped ? 0U : 1U,
          .follows_disk = disk != nullptr ? 1U : 0U,
          .is_plain = launch.may_be_debugged ? 1U : 0U,
          .becomes_snapshot = launch.becomes_snapshot ? 1U : 0U};
}

// LD_PRELOAD is split at spaces and colons, and has no way to quote them.
std::string preloadable_library(const Scratch& scratch) {
  std::string library = companion_file("libmet-preload.so");
  if (library.find_first_of(" :") == std::string::npos) return library;
  std::string link = scratch.path() + "/libmet-preload.so";
  if (link.find_first_of(" :") != std::string::npos) {
    throw ControlError("Linux cannot preload from a path with a space or colon, and both " +
                       library + " and TMPDIR have one. Set TMPDIR to a plainer folder");
  }
  std::error_code exists_already;
  fs::create_symlink(library, link, exists_already);
  return link;
}

}  // namespace

void remove_folder(const NodePlan& plan) {
  std::error_code error;
  fs::remove_all(plan.folder, error);
  if (error) throw ControlError(fmt::format("cannot empty {}: {}", plan.folder, error.message()));
}

void prepare_folder(const NodePlan& plan) {
  remove_folder(plan);
  make_folder(plan.folder);
  for (const auto& [name, text] : plan.files) {
    const fs::path path = fs::path(plan.folder) / name;
    make_folder(path.parent_path());
    write_file(path, text);
  }
}

Node::Node(const NodePlan& plan, const Launch& launch, const Restart& restart, Disk* disk)
    : number_(plan.number),
      title_(plan.title),
      warn_(launch.warn),
      program_(controllable_program(plan, launch.system.folder)),
      timeout_(launch.system.timeout_ns),
      is_interruptible_(launch.is_interruptible),
      channel_(settings_for(plan, launch, restart, disk)) {
  channel_.segment().faults = restart.faults;
  if (disk != nullptr) channel_.set_disk_reader(std::bind_front(&Disk::take, disk));
  const std::string library = preloadable_library(launch.scratch);
  const std::string loader = companion_file("met-loader");
  const std::string keeper = companion_file("met-keeper");
  channel::Paths& paths = channel_.segment().paths;
  library.copy(paths.library, sizeof paths.library - 1);
  loader.copy(paths.loader, sizeof paths.loader - 1);
  keeper.copy(paths.keeper, sizeof paths.keeper - 1);
  launch.scratch.path().copy(paths.scratch, sizeof paths.scratch - 1);
  if (restart.lasting != nullptr) copy(*restart.lasting, channel_.segment().lasting);
  Pipe lifeline;
  const Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  Spawn spawn{.program = keeper,
              .arguments = {"met-keeper", "node", program_.needs_loader ? "" : library,
                            launch.wrapped ? "." : plan.folder},
              .environment = plan.environment,
              .descriptors = {{STDIN_FILENO, nothing.get()},
                              {channel::kLifelineDescriptor, lifeline.read_end.get()},
                              {channel::kSegmentDescriptor, channel_.descriptor()},
                              {channel::kSweepDescriptor, launch.scratch.hold()}}};
  if (program_.needs_loader) spawn.arguments.insert(spawn.arguments.end(), {loader, loader});
  spawn.arguments.push_back(program_.path);
  spawn.arguments.push_back(launch.wrapped ? plan.command.front() : program_.path);
  spawn.arguments.insert(spawn.arguments.end(), plan.command.begin() + 1, plan.command.end());
  if (!launch.wrapped) spawn.environment.emplace("PWD", plan.folder);
  if (!launch.wrapped || launch.keeps_logs) {
    const std::string path = log_path(plan);
    const int emptying = restart.count == 0 ? O_TRUNC : 0;
    log_ = Descriptor(open(path.c_str(), O_RDWR | O_CREAT | emptying | O_APPEND | O_CLOEXEC, 0644));
    if (!log_.is_open()) throw ControlError(with_errno("cannot write " + path));
    for (const int target : {STDOUT_FILENO, STDERR_FILENO, channel::kLogDescriptor}) {
      spawn.descriptors[target] = log_.get();
    }
  }
  keeper_.emplace(spawn);
  lifeline_ = std::move(lifeline.write_end);
}

Node::Node(const NodePlan& plan, const Launch& launch, Node& snapshot,
           const std::vector<RemadeFile>& files)
    : number_(plan.number),
      title_(plan.title),
      warn_(launch.warn),
      program_(snapshot.program_),
      timeout_(launch.system.timeout_ns),
      is_interruptible_(launch.is_interruptible),
      channel_(settings_for(plan, launch, {}, nullptr)),
      log_(fcntl(snapshot.log_.get(), F_DUPFD_CLOEXEC, 0)) {
  channel::Segment& segment = channel_.segment();
  const channel::Segment& original = snapshot.channel_.segment();
  segment.paths = original.paths;
  segment.readings = original.readings;
  copy(original.lasting, segment.lasting);
  move_records(files, segment.lasting);
  Pipe lifeline;
  Pipe end_watch;
  const channel::Restoration request{getpid(), channel_.descriptor(), lifeline.read_end.get(),
                                     snapshot.lifeline_.get(), end_watch.write_end.get()};
  snapshot.channel_.queue({channel::Input::kRestore, 0, bytes_of(request)}, false);
  snapshot.channel_.wake_node();
  StepEnd end = channel_.await_step(kSlice);
  for (auto left = timeout_;
       end == StepEnd::kTimedOut && left.count() > 0 && !snapshot.keeper_->has_ended();
       left -= kSlice) {
    end = channel_.await_longer(kSlice);
  }
  end_watch.write_end.close();
  keeper_.emplace(segment.keeper_pid, std::move(end_watch.read_end));
  lifeline_ = std::move(lifeline.write_end);
  if (end == StepEnd::kIdle) return;
  std::string problem = "its snapshot gave no copy";
  for_each_output(channel_.outputs(),
                  [&](const NodeOutput& output) { problem = printable(output.payload); });
  // The snapshot may be stuck with the pipes open.
  snapshot.stop();
  throw ControlError(fmt::format("{} has failed: {}", title_, problem));
}

std::string Node::become_snapshot() {
  channel_.queue({channel::Input::kSnapshot}, false);
  if (!await_step()) return "has ended";
  const auto& obstacle = channel_.segment().snapshot_obstacle;
  return printable({obstacle, strnlen(obstacle, sizeof obstacle)});
}

void Node::kill() {
  stop();
  keeper_.reset();
}

void Node::require_control(StepEnd end) {
  const channel::Segment& segment = channel_.segment();
  std::string problem;
  if (segment.fate == channel::Fate::kNotExecuted) {
    throw ControlError(
        with_errno(fmt::format("{} cannot start: {}", title_, program_.path), segment.fate_detail) +
        (segment.fate_detail == ENOEXEC ? ". A script needs a #! line" : ""));
  }
  if (end == StepEnd::kCorrupt) {
    problem = "it wrote over the memory that it shares with the controller";
  } else if (keeper_->has_ended() && segment.fate == channel::Fate::kAlive) {
    keeper_->kill();
    problem = "its met-keeper process was killed";
  } else if (segment.attached == 0) {
    problem = fmt::format("{} {} before the library was loaded into it", program_.path,
                          end == StepEnd::kEnded ? describe_wait_status(wait_status()) : "hung");
  }
  for_each_output(channel_.outputs(), [&](const NodeOutput& output) {
    if (output.kind == channel::Output::kFatal) problem = printable(output.payload, 1000);
  });
  if (problem.empty()) return;
  throw ControlError(std::string(
      trimmed(fmt::format("{} cannot be controlled: {}\n{}", title_, problem, log_tail()))));
}

StepEnd Node::await_in_slices() {
  const auto stop_if_interrupted = [&] {
    if (is_interruptible_ && is_interrupted()) throw Interrupted();
  };
  stop_if_interrupted();
  StepEnd end = channel_.await_step(std::min(timeout_, kSlice));
  if (end != StepEnd::kTimedOut) return end;
  const std::atomic<uint32_t>& progress = channel_.segment().progress;
  Patience patience(timeout_, keeper_->id(), progress);
  patience.count(std::min(timeout_, kSlice), progress);
  while (end == StepEnd::kTimedOut && patience.left().count() > 0 && !keeper_->has_ended()) {
    stop_if_interrupted();
    const auto slice = std::clamp(patience.left(), kSlice / 10, kSlice);
    end = channel_.await_longer(slice);
    patience.count(slice, progress);
  }
  // A keeper that ended in the meantime may have told why.
  return end == StepEnd::kTimedOut ? channel_.await_longer({}) : end;
}

bool Node::await_step() {
  const StepEnd end = await_in_slices();
  for (const std::string& note : channel_.notes()) {
    warn_(fmt::format("{}: {}", title_, printable(note, 500)));
  }
  if (end == StepEnd::kIdle) return true;
  require_control(end);
  has_stopped_ = end == StepEnd::kStopped;
  if (end == StepEnd::kEnded || has_stopped_) return false;
  const std::string summary =
      end == StepEnd::kFlooded
          ? fmt::format("{} wrote over {} MB in one step", title_, kMaxStepBytes >> 20)
          : fmt::format("{} did not become idle within {}", title_,
                        format_duration(timeout_.count()));
  const std::string advice = end == StepEnd::kFlooded
                                 ? ""
                                 : "If it is only slow, raise \"timeout\" in the system file, or "
                                   "--timeout of wrap and doctor.\n";
  throw Failed({.verdict = Verdict::kHang,
                .node = number_,
                .summary = summary,
                .details = advice + log_tail()});
}

Failure Node::crash() const {
  return {.verdict = Verdict::kCrash,
          .node = number_,
          .summary = fmt::format("{} {}", title_, describe_wait_status(wait_status())),
          .details = log_tail()};
}

std::string Node::outside_sources() const {
  return describe_outside_sources(channel_.segment().readings, keeper_ ? keeper_->id() : 0,
                                  program_.path);
}

std::string Node::log_tail() const {
  if (!log_.is_open()) return "";
  const off_t size = lseek(log_.get(), 0, SEEK_END);
  std::string text(static_cast<size_t>(std::clamp<off_t>(size, 0, kTailBytes)), ' ');
  const ssize_t count = pread(log_.get(), text.data(), text.size(), size - std::ssize(text));
  if (count <= 0 || trimmed(text).empty()) {
    return fmt::format("{:c}{}'s log is empty.\n", std::toupper(title_[0]), title_.substr(1));
  }
  const auto lines = split(trimmed(text), '\n');
  std::string tail = fmt::format("The end of {}'s log:\n", title_);
  for (size_t i = lines.size() - std::min(lines.size(), kTailLines); i < lines.size(); ++i) {
    tail += "  " + printable(lines[i]) + "\n";
  }
  return tail;
}

}  // namespace met
