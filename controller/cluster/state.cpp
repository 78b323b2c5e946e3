#include "cluster/state.hpp"

#include "node/outputs.hpp"

namespace met {

void add_reply(std::string& replies, std::string_view reply) {
  replies += bytes_of(static_cast<uint32_t>(reply.size()));
  replies += reply;
}

}  // namespace met
