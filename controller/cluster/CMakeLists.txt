met_add_folder_library()
target_link_libraries(met_cluster
  PUBLIC met_system met_channel
  PRIVATE Boost::headers ${HTTP_PARSER_LIBRARY})
