met_add_folder_library()
target_link_libraries(met_trace
  PUBLIC met_support
  PRIVATE nlohmann_json::nlohmann_json)
