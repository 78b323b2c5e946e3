met_add_folder_library()
target_link_libraries(met_model PUBLIC met_trace)
