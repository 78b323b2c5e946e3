file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_executable(crdt-server ${sources})
