met_add_folder_library()
