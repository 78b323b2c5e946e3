met_add_folder_library()
target_link_libraries(met_node PUBLIC met_system met_channel PRIVATE Boost::headers)
