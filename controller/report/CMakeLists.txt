met_add_folder_library()
target_link_libraries(met_report PUBLIC met_cluster)
