met_sanitize_folder()

# From the bottom up. Each folder links only folders that stand before it.
foreach(folder support trace system protocol node cluster check model report sharing campaign
               replay explore debugger doctor cli)
  add_subdirectory(${folder})
endforeach()
