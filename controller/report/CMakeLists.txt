met_add_folder_library()
met_optimise_lightly(met_report)
target_link_libraries(met_report PUBLIC met_check)

# A report is one file, so its parts are built into the program.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
  page/page.html page/page.css page/page.js page/diagram.css page/theme.css)
file(READ page/page.html PAGE_TEMPLATE)
file(READ page/page.css PAGE_STYLE)
file(READ page/page.js PAGE_SCRIPT)
file(READ page/diagram.css DIAGRAM_STYLE)
file(READ page/theme.css THEME_STYLE)
configure_file(page/page_files.cpp.in page_files.cpp @ONLY)
target_sources(met_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp)
