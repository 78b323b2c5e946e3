met_add_folder_library()
target_link_libraries(met_kernel PUBLIC met_channel)
# Keeps the compiler from turning the loops of memcpy and its kin into calls to themselves.
set_source_files_properties(base/memory.cpp PROPERTIES COMPILE_OPTIONS -ffreestanding
                            SKIP_UNITY_BUILD_INCLUSION ON)
