met_add_folder_library()
target_link_libraries(met_trace
  PUBLIC met_support tsl::robin_map
  PRIVATE nlohmann_json::nlohmann_json)
