file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_executable(crdt-server ${sources})
met_compile_together(crdt-server)
# Its types have the same private names as the lists'.
set_source_files_properties(src/rw_queue.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
