met_add_folder_library()
target_link_libraries(met_system PUBLIC met_trace)
