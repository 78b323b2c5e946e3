met_add_folder_library()
target_link_libraries(met_debugger
  PUBLIC met_report
  PRIVATE PkgConfig::edit)
