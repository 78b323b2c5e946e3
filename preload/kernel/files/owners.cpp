#include "kernel/files/owners.hpp"

#include <fcntl.h>
#include <linux/sockios.h>

#include <climits>

#include "kernel/net/control.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

// A negative owner is a group, which has the id of its leader.
pid_t real_owner(pid_t owner) {
  return owner < 0 && owner != INT_MIN ? -real_id_of(-owner) : real_id_of(owner);
}

pid_t virtual_owner(pid_t owner) {
  return owner < 0 ? -virtual_id_of(-owner) : virtual_id_of(owner);
}

}  // namespace

long pass_fcntl(Call call) {
  const int command = call.arguments[1];
  Argument& argument = call.arguments[2];
  f_owner_ex owner = {};
  if (command == F_SETOWN) {
    argument = real_owner(argument);
  } else if (const f_owner_ex* given = argument; command == F_SETOWN_EX && given != nullptr) {
    owner = {given->type, real_id_of(given->pid)};
    argument = &owner;
  }
  const long result = real(call);
  if (failed(result)) return result;
  if (command == F_GETOWN) return virtual_owner(static_cast<pid_t>(result));
  if (f_owner_ex* answer = argument; command == F_GETOWN_EX) {
    answer->pid = virtual_id_of(answer->pid);
  } else if (struct flock* lock = argument;
             (command == F_GETLK || command == F_OFD_GETLK) && lock->l_type != F_UNLCK) {
    lock->l_pid = virtual_id_of(lock->l_pid);
  }
  return result;
}

long pass_ioctl(Call call) {
  const unsigned request = call.arguments[1];
  pid_t* argument = call.arguments[2];
  pid_t owner = 0;
  if ((request == FIOSETOWN || request == SIOCSPGRP) && argument != nullptr) {
    owner = real_owner(*argument);
    call.arguments[2] = &owner;
  }
  const long result = real(call);
  if ((request == FIOGETOWN || request == SIOCGPGRP) && result == 0 && argument != nullptr) {
    *argument = virtual_owner(*argument);
  }
  return result;
}

long pass_getsockopt(const Call& call) {
  const int level = call.arguments[1];
  const int name = call.arguments[2];
  const long result = real(call);
  if (result != 0 || level != SOL_SOCKET || name != SO_PEERCRED) return result;
  ucred* peer = call.arguments[3];
  const socklen_t* size = call.arguments[4];
  if (*size >= sizeof peer->pid) peer->pid = virtual_id_of(peer->pid);
  return 0;
}

void translate_credentials(const msghdr& message, pid_t (*translate)(pid_t)) {
  for_each_control(message, [=](const cmsghdr& header, char* data) {
    if (!holds<pid_t>(header, SOL_SOCKET, SCM_CREDENTIALS)) return;
    pid_t id = 0;
    std::memcpy(&id, data, sizeof id);
    id = translate(id);
    std::memcpy(data, &id, sizeof id);
  });
}

}  // namespace met::kernel
