met_add_folder_library()
target_link_libraries(met_sharing PUBLIC met_check met_model met_report)
