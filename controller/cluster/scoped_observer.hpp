#pragma once

#include "cluster/cluster.hpp"

namespace met {

// Watches a cluster for as long as it lives.
class ScopedObserver : public Observer {
 public:
  explicit ScopedObserver(Cluster& cluster) : cluster_(cluster), before_(cluster.observer()) {
    cluster.set_observer(this);
  }
  ScopedObserver(const ScopedObserver&) = delete;
  ScopedObserver& operator=(const ScopedObserver&) = delete;
  ~ScopedObserver() override { cluster_.set_observer(before_); }

 protected:
  Cluster& cluster_;

 private:
  Observer* before_;
};

}  // namespace met
