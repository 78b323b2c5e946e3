#include "kernel/tasks/shared_objects.hpp"

#include <fcntl.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>

#include <span>

#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

using channel::SharedObject;
using Kind = SharedObject::Kind;

constexpr int32_t kFirstObjectId = 1 << 30;
constexpr uint32_t kObjectsOfNode = 1U << 20U;

std::span<SharedObject> known_objects() {
  channel::Lasting& lasting = segment().lasting;
  return {lasting.objects, std::min(lasting.counts.objects, channel::kMostSharedObjects)};
}

SharedObject* object_with(int shown_id) {
  const auto found = std::ranges::find(known_objects(), shown_id, &SharedObject::shown_id);
  return shown_id < kFirstObjectId || found == known_objects().end() ? nullptr : &*found;
}

// It is positive, and so never IPC_PRIVATE.
int32_t real_key_for(uint64_t name) {
  return static_cast<int32_t>(mix(hash_of(state().scratch_name) + mix(name)) % INT32_MAX) + 1;
}

// Null if the list is full. Those that are removed stay while there is room, as their ids may
// still be in use.
SharedObject* list_object(Kind kind, int32_t key) {
  const std::span<SharedObject> objects = known_objects();
  auto place = std::ranges::find_if(
      objects, [=](const SharedObject& each) { return each.kind == kind && each.key == key; });
  if (place != objects.end()) return &*place;
  if (objects.size() < channel::kMostSharedObjects) {
    SharedObject& added = objects.data()[objects.size()] = {kind, key};
    ++segment().lasting.counts.objects;
    return &added;
  }
  place = std::ranges::find(objects, Kind::kRemoved, &SharedObject::kind);
  return place == objects.end() ? nullptr : &(*place = {kind, key});
}

long refuse_more_objects() {
  return refuse("having over 4,096 System V objects and message queues", -ENOSPC);
}

void hide_real_times(std::initializer_list<time_t*> times) {
  for (time_t* time : times) {
    if (*time != 0) *time = segment().lasting.counts.first_start_ns / kSecondNs;
  }
}

void show_status(const Call& call, const SharedObject& object) {
  if (shmid_ds* memory = call.arguments[2]; call.number == SYS_shmctl) {
    memory->shm_cpid = virtual_id_of(memory->shm_cpid);
    memory->shm_lpid = virtual_id_of(memory->shm_lpid);
    hide_real_times({&memory->shm_atime, &memory->shm_dtime, &memory->shm_ctime});
  } else if (msqid_ds* queue = call.arguments[2]; call.number == SYS_msgctl) {
    queue->msg_lspid = virtual_id_of(queue->msg_lspid);
    queue->msg_lrpid = virtual_id_of(queue->msg_lrpid);
    hide_real_times({&queue->msg_stime, &queue->msg_rtime, &queue->msg_ctime});
  } else {
    semid_ds* set = call.arguments[3];
    hide_real_times({&set->sem_otime, &set->sem_ctime});
  }
  // All three start with it.
  ipc_perm* rights = call.arguments[call.number == SYS_semctl ? 3 : 2];
  if (rights->__key != IPC_PRIVATE) rights->__key = object.shown_key;
  rights->__seq = 0;
}

}  // namespace

int real_object_id(int id) {
  const SharedObject* object = object_with(id);
  return object == nullptr ? id : object->id;
}

long sys_get_object(Call call) {
  const Kind kind = call.number == SYS_shmget
                        ? Kind::kMemory
                        : (call.number == SYS_semget ? Kind::kSemaphores : Kind::kQueue);
  const key_t shown_key = call.arguments[0];
  uint32_t& made = segment().lasting.counts.objects_made;
  const auto shown_id = static_cast<int32_t>(
      kFirstObjectId + state().settings.node * kObjectsOfNode + made % kObjectsOfNode);
  // A private object gets a key too, to be removed by.
  const bool is_private = shown_key == IPC_PRIVATE;
  if (is_private) call.arguments[kind == Kind::kQueue ? 1 : 2].value |= IPC_CREAT | IPC_EXCL;
  SharedObject* object = list_object(
      kind,
      real_key_for(is_private ? uint64_t(shown_id) << 32U : static_cast<uint32_t>(shown_key)));
  if (object == nullptr) return refuse_more_objects();
  call.arguments[0] = object->key;
  const long id = real(call);
  if (id < 0) {
    if (object->shown_id == 0) object->kind = Kind::kRemoved;
    return id;
  }
  if (object->shown_id == 0 || object->id != id) {
    *object = {kind, object->key, static_cast<int32_t>(id), shown_key, shown_id};
    ++made;
  }
  return object->shown_id;
}

long sys_control_object(Call call) {
  SharedObject* object = object_with(call.arguments[0]);
  const int command = call.arguments[call.number == SYS_semctl ? 2 : 1];
  if (object != nullptr) call.arguments[0] = object->id;
  note_real_change();
  const long result = real(call);
  if (result < 0 || object == nullptr) return result;
  if (command == IPC_RMID) object->kind = Kind::kRemoved;
  if (command == IPC_STAT) show_status(call, *object);
  return call.number == SYS_semctl && command == GETPID ? virtual_id_of(static_cast<pid_t>(result))
                                                        : result;
}

long sys_name_queue(Call call) {
  const char* given = call.arguments[0];
  if (given == nullptr) return -EFAULT;
  const std::string_view name = given;
  // Linux says what is wrong with it.
  if (name.empty() || name.size() > NAME_MAX || name.find('/') != std::string_view::npos)
    return real(call);
  SharedObject* object = list_object(Kind::kPosixQueue, real_key_for(hash_of(name)));
  if (object == nullptr) return refuse_more_objects();
  Text<32> real_name;
  real_name << channel::kQueuePrefix << object->key;
  call.arguments[0] = real_name.c_str();
  const long result = real(call);
  if (result == -ENOENT || (result == 0 && call.number == SYS_mq_unlink))
    object->kind = Kind::kRemoved;
  return result;
}

}  // namespace met::kernel
