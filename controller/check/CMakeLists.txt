met_add_folder_library()
target_link_libraries(met_check PUBLIC met_cluster)
