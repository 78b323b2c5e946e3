met_add_folder_library()
met_optimise_lightly(met_debugger)
target_link_libraries(met_debugger
  PUBLIC met_report
  PRIVATE PkgConfig::edit)
