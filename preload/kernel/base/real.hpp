// System calls to the real kernel. The trap lets them pass because they are made from the
// library's own code. A failure is a negative errno, here and in all of the virtual kernel.
#pragma once

#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#ifndef __x86_64__
#error "The preload library supports x86-64 only."
#endif

namespace met::kernel {

// Converts to whatever type the function that serves the call asks for.
struct Argument {
  long value = 0;

  Argument() = default;
  Argument(std::nullptr_t) {}
  template <typename T>
  Argument(T* pointer) : value(reinterpret_cast<long>(pointer)) {}
  template <typename T>
    requires(std::is_integral_v<T> || std::is_enum_v<T>)
  Argument(T number) : value(static_cast<long>(number)) {}

  template <typename T>
  operator T*() const {
    return reinterpret_cast<T*>(value);
  }
  template <typename T>
    requires std::is_integral_v<T>
  operator T() const {
    return static_cast<T>(value);
  }
};

struct Call {
  long number;
  std::array<Argument, 6> arguments;
};

inline long real(const Call& call) {
  long result = call.number;
  register long fourth asm("r10") = call.arguments[3].value;
  register long fifth asm("r8") = call.arguments[4].value;
  register long sixth asm("r9") = call.arguments[5].value;
  asm volatile("syscall"
               : "+a"(result)
               : "D"(call.arguments[0].value), "S"(call.arguments[1].value),
                 "d"(call.arguments[2].value), "r"(fourth), "r"(fifth), "r"(sixth)
               : "rcx", "r11", "memory");
  return result;
}

template <typename... Arguments>
long real(long number, Arguments... arguments) {
  return real(Call{number, {Argument(arguments)...}});
}

// Tells an errno from an address, which may look negative too.
inline bool failed(long result) { return result < 0 && result > -4096; }

// A signal interrupted the call, which starts again if the handler has SA_RESTART.
inline constexpr long kRestart = -512;
// The same, whatever the handler has.
inline constexpr long kRestartAlways = -513;

}  // namespace met::kernel
