# The library is a guest in programs of any language. It needs no C++ runtime and no thread-local
# storage, and exports only the libc functions that it replaces. Unwind tables stay, as a
# cancelled thread unwinds through it.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-stack-protector
                    -fvisibility=hidden -fasynchronous-unwind-tables -fcf-protection=none
                    -U_FORTIFY_SOURCE -U_GLIBCXX_ASSERTIONS)

add_subdirectory(kernel)
add_subdirectory(entry)

file(GLOB library_sources CONFIGURE_DEPENDS library/*.cpp)
add_library(met-preload SHARED ${library_sources})
target_include_directories(met-preload PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(met-preload PRIVATE met_entry)
# initfirst: take control before any other library's constructor starts a thread or reads a clock.
target_link_options(met-preload PRIVATE LINKER:-z,initfirst LINKER:-z,now LINKER:-z,defs
                    LINKER:--as-needed LINKER:--exclude-libs,ALL)

file(GLOB loader_sources CONFIGURE_DEPENDS loader/*.cpp)
add_executable(met-loader ${loader_sources})
target_include_directories(met-loader PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(met-loader PRIVATE met_entry)
# It lies where no program does, with room behind it for the heap that the program inherits. As a
# PIE it has a dynamic section, through which gdb finds the program.
target_link_options(met-loader PRIVATE -static-pie -nostdlib LINKER:-Ttext-segment=0x7e0000000000)
add_dependencies(met-preload met-loader)
