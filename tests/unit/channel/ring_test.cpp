#include "channel/ring.hpp"

#include <gtest/gtest.h>

#include <array>
#include <deque>
#include <memory>
#include <random>
#include <string>
#include <thread>

#include "channel/doorbell.hpp"

namespace met::channel {
namespace {

std::string payload_for(uint32_t number, uint32_t size) {
  std::string payload(size, static_cast<char>(number));
  if (size != 0) payload.back() = static_cast<char>(~number);
  return payload;
}

uint32_t random_size(std::mt19937& random) {
  return random() % 8 == 0 ? random() % (kMaxPayloadBytes + 1) : random() % 100;
}

TEST(Ring, BehavesLikeAQueueOverManyWraps) {
  auto ring = std::make_unique<Ring>();
  RingWriter writer(*ring);
  RingReader reader(*ring);
  std::mt19937 random(1);
  std::deque<std::string> model;
  uint64_t used = 0;
  for (uint32_t number = 0; number < 100'000; ++number) {
    // Long spells of mostly writing, then of mostly reading, so that it is often full and empty.
    if (random() % 10 < (number / 1000 % 2 == 0 ? 8U : 2U)) {
      const std::string payload = payload_for(number, random_size(random));
      const auto size = static_cast<uint32_t>(payload.size());
      const bool fits = used + record_bytes(size) <= kRingBytes;
      ASSERT_EQ(writer.try_write({.payload_bytes = size}, payload.data()), fits);
      if (fits) model.push_back(payload);
      if (fits) used += record_bytes(size);
      continue;
    }
    Record record{};
    ASSERT_EQ(reader.peek(record), model.empty() ? Peeked::kEmpty : Peeked::kRecord);
    if (model.empty()) continue;
    ASSERT_EQ(std::string(record.payload, record.header.payload_bytes), model.front());
    used -= record_bytes(record.header.payload_bytes);
    reader.pop(record);
    model.pop_front();
  }
  EXPECT_GT(ring->written, 50 * uint64_t{kRingBytes});
}

TEST(Ring, CarriesRecordsBetweenThreadsThatSleepOnDoorbells) {
  constexpr uint32_t kRecords = 20'000;
  auto ring = std::make_unique<Ring>();
  std::array<Doorbell, 2> bells{};
  const auto wait_until = [&](int side, auto is_ready) {
    while (!is_ready()) {
      if (bells.at(1 - side).ring()) bells.at(1 - side).word()->notify_one();
      bells.at(side).arm();
      const bool ready = is_ready();
      if (!ready) bells.at(side).word()->wait(Doorbell::kArmed);
      bells.at(side).disarm();
      if (ready) return;
    }
  };
  RingReader reader(*ring);
  const std::jthread producer([&] {
    RingWriter writer(*ring);
    std::mt19937 random(2);
    for (uint32_t number = 0; number < kRecords; ++number) {
      const uint32_t size = random_size(random);
      const std::string payload = payload_for(number, size);
      wait_until(0, [&] {
        return writer.try_write({.connection = number, .payload_bytes = size}, payload.data());
      });
    }
    if (bells[1].ring()) bells[1].word()->notify_one();
  });
  std::mt19937 random(2);
  for (uint32_t number = 0; number < kRecords; ++number) {
    Record record{};
    wait_until(1, [&] { return reader.peek(record) == Peeked::kRecord; });
    EXPECT_EQ(record.header.connection, number);
    EXPECT_TRUE(std::string(record.payload, record.header.payload_bytes) ==
                payload_for(number, random_size(random)));
    reader.pop(record);
  }
}

TEST(Ring, NeverPointsOutsideWhateverIsScribbledInIt) {
  auto ring = std::make_unique<Ring>();
  std::mt19937_64 random(3);
  int corrupt = 0;
  for (int round = 0; round < 20'000; ++round) {
    ring->read = random() & ~uint64_t{7};
    RingReader reader(*ring);
    ring->written = ring->read + (random() % (round % 2 == 0 ? 200'000 : UINT64_MAX));
    const RecordHeader header{.payload_bytes = static_cast<uint32_t>(random() % 100'000)};
    std::memcpy(ring->bytes + (ring->read % kRingBytes), &header, sizeof header);
    Record record{};
    const Peeked peeked = reader.peek(record);
    corrupt += peeked == Peeked::kCorrupt ? 1 : 0;
    if (peeked == Peeked::kRecord) {
      ASSERT_LE(record.payload + record.header.payload_bytes, std::end(ring->bytes));
    }
  }
  EXPECT_GT(corrupt, 10'000);
}

}  // namespace
}  // namespace met::channel
