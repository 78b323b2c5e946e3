// What nodes leave outside the scratch folder: files in /dev/shm, System V objects and message
// queues. Each keeper lists its node's in the folder, for the controller or the sweeper to remove.
#pragma once

#include <fcntl.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <filesystem>
#include <string>

#include "channel/lasting.hpp"
#include "channel/scratch.hpp"

namespace met::channel {

inline std::string leftover_list(const std::string& scratch) { return scratch + "/shared-objects"; }

inline void list_leftovers(const Lasting& lasting, const std::string& scratch) {
  const uint32_t count = std::min(lasting.counts.objects, kMostSharedObjects);
  if (count == 0) return;
  const int list =
      open(leftover_list(scratch).c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  [[maybe_unused]] const ssize_t written =
      write(list, lasting.objects, count * sizeof(SharedObject));
  close(list);
}

// By its key, as Linux may have given its id to another program's object.
inline void remove_object(const SharedObject& object) {
  using enum SharedObject::Kind;
  if (object.key == IPC_PRIVATE) return;
  if (object.kind == kMemory) shmctl(shmget(object.key, 0, 0), IPC_RMID, nullptr);
  if (object.kind == kSemaphores) semctl(semget(object.key, 0, 0), 0, IPC_RMID);
  if (object.kind == kQueue) msgctl(msgget(object.key, 0), IPC_RMID, nullptr);
  if (object.kind == kPosixQueue) {
    syscall(SYS_mq_unlink, (std::string(kQueuePrefix) + std::to_string(object.key)).c_str());
  }
}

// No node may be running.
inline void remove_leftovers(const std::string& scratch) {
  const std::string name = std::filesystem::path(scratch).filename();
  std::error_code ignored;
  std::filesystem::remove_all("/dev/shm/" + name + std::string(kSharedMemorySuffix), ignored);
  const int list = open(leftover_list(scratch).c_str(), O_RDONLY | O_CLOEXEC);
  if (list < 0) return;
  for (SharedObject object{}; read(list, &object, sizeof object) == sizeof object;)
    remove_object(object);
  close(list);
  unlink(leftover_list(scratch).c_str());
}

}  // namespace met::channel
