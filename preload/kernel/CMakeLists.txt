met_add_folder_library()
# Its files include few templates, and differ in the flags and headers that they need.
set_target_properties(met_kernel PROPERTIES UNITY_BUILD OFF)
target_link_libraries(met_kernel PUBLIC met_channel)
# Keeps the compiler from turning the loops of memcpy and its kin into calls to themselves.
set_source_files_properties(base/memory.cpp PROPERTIES COMPILE_OPTIONS -ffreestanding)
