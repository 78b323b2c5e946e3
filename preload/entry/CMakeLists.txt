met_add_folder_library()
target_link_libraries(met_entry PUBLIC met_kernel)
