#pragma once

#include <memory>
#include <string>
#include <vector>

#include "node/disk/remade_files.hpp"
#include "node/node.hpp"

namespace met {

// One node as it was at an idle moment: its stopped process, its folder and its log. Any number of
// Nodes can be made from it, one after the other.
//
// It assumes that no other process uses the node's folder while it is made, or puts the folder
// back.
class NodeSnapshot {
 public:
  // Takes a node whose `become_snapshot` has succeeded, and moves its folder aside. `plan` must
  // outlive it. Throws ControlError.
  NodeSnapshot(std::unique_ptr<Node> node, const NodePlan& plan);
  NodeSnapshot(const NodeSnapshot&) = delete;
  NodeSnapshot& operator=(const NodeSnapshot&) = delete;
  ~NodeSnapshot();

  // Puts the folder and the log back as they were. Do that for all nodes before any `start_copy`,
  // as one may have another's file open. Both throw ControlError.
  void restore_files();
  std::unique_ptr<Node> start_copy(const Launch& launch);

 private:
  void copy_entry(const std::string& from, const std::string& to);

  std::unique_ptr<Node> node_;
  const NodePlan& plan_;
  std::string folder_;
  std::string log_;
  // By the last `restore_files`.
  std::vector<RemadeFile> copied_;
};

}  // namespace met
