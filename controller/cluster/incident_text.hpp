// Puts into words what the library and the disk report of a fault.
#pragma once

#include "cluster/incident.hpp"
#include "node/channel.hpp"
#include "node/disk/disk.hpp"

namespace met {

Incident incident_of(int node, const NodeIncident& reported);
Incident incident_of(int node, DiskLoss loss);

}  // namespace met
