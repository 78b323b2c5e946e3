met_add_folder_library()
target_link_libraries(met_protocol PUBLIC met_system PRIVATE Boost::headers)
