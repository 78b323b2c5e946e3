// The usual way to seed a generator in C++.
#include <cstdio>
#include <random>

int main() {
  std::random_device device;
  for (int count = 0; count < 3; ++count) std::printf("%u\n", device());
}
