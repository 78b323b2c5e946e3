met_add_folder_library()
target_link_libraries(met_doctor PUBLIC met_report PRIVATE met_debugger)
