met_add_folder_library()
target_link_libraries(met_support
  PUBLIC fmt::fmt Threads::Threads tsl::robin_map
  PRIVATE PkgConfig::lzma PkgConfig::xxhash PkgConfig::zstd)
