# The library is a guest in programs of any language. It needs no C++ runtime and no thread-local
# storage, and exports only the libc functions that it replaces. Unwind tables stay, as a
# cancelled thread unwinds through it.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-stack-protector
                    -fvisibility=hidden -fasynchronous-unwind-tables -fcf-protection=none
                    -U_FORTIFY_SOURCE -U_GLIBCXX_ASSERTIONS)

add_subdirectory(kernel)

file(GLOB entry_sources CONFIGURE_DEPENDS entry/*.cpp)
add_library(met-preload SHARED ${entry_sources})
target_include_directories(met-preload PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(met-preload PRIVATE met_kernel)
# initfirst: take control before any other library's constructor starts a thread or reads a clock.
target_link_options(met-preload PRIVATE LINKER:-z,initfirst LINKER:-z,now LINKER:-z,defs
                    LINKER:--as-needed LINKER:--exclude-libs,ALL)
