met_add_folder_library()
target_link_libraries(met_model PUBLIC met_trace PRIVATE met_node)
target_compile_definitions(met_model PRIVATE MET_VERSION="${PROJECT_VERSION}")

# The two modules are built into the program, so that it needs no files of its own to run TLC.
set(met_module ${PROJECT_SOURCE_DIR}/tla/Met.tla)
set(export_module ${CMAKE_CURRENT_SOURCE_DIR}/tlc/MetExport.tla)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${met_module} ${export_module})
file(READ ${met_module} MET_MODULE)
file(READ ${export_module} EXPORT_MODULE)
configure_file(tlc/built_in_modules.cpp.in built_in_modules.cpp @ONLY)
target_sources(met_model PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/built_in_modules.cpp)
