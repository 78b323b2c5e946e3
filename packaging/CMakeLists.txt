include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The programs find each other, the library and TLC by standing in one folder.
set(MET_PROGRAM_DIR ${CMAKE_INSTALL_LIBDIR}/met-intercept)
set(MET_DATA_DIR ${CMAKE_INSTALL_DATADIR}/met-intercept)

install(TARGETS met-intercept met-keeper met-loader met-preload crdt-server
  DESTINATION ${MET_PROGRAM_DIR})

# Relative, so that an installed tree can be moved.
file(RELATIVE_PATH program_from_bin
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/met-intercept/met-intercept)
file(CREATE_LINK ${program_from_bin} ${CMAKE_CURRENT_BINARY_DIR}/met-intercept SYMBOLIC)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/met-intercept TYPE BIN)

configure_file(InstallTlc.cmake.in InstallTlc.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/InstallTlc.cmake)

install(DIRECTORY ../tla ../crdt-redis-patch DESTINATION ${MET_DATA_DIR})
install(DIRECTORY ../examples DESTINATION ${MET_DATA_DIR} USE_SOURCE_PERMISSIONS
  REGEX "/(__pycache__|node_modules)$" EXCLUDE)
install(FILES system.schema.json DESTINATION ${MET_DATA_DIR})
install(DIRECTORY ../docs TYPE DOC)
install(FILES ../README.md ../LICENSE TYPE DOC OPTIONAL)
install(FILES completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME met-intercept)

add_custom_command(OUTPUT met-intercept.1.gz
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:met-intercept> -DVERSION=${PROJECT_VERSION}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/ManPage.cmake
  DEPENDS met-intercept met-intercept.1.in ManPage.cmake
  VERBATIM)
add_custom_target(man-page ALL DEPENDS met-intercept.1.gz)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/met-intercept.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/met-intercept)
configure_package_config_file(met-intercept-config.cmake.in met-intercept-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS MET_PROGRAM_DIR MET_DATA_DIR)
write_basic_package_version_file(met-intercept-config-version.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(FILES MetAddTest.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/met-intercept-config.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/met-intercept-config-version.cmake
  DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The met-intercept maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Tests distributed servers by controlling message order")
set(CPACK_PACKAGE_DESCRIPTION
  "Runs unmodified servers on a virtual network and clock, delivers their
messages in the orders that a TLA+ specification, a trace or a search asks
for, and checks their states.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only specifications need Java.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "default-jre-headless | java-runtime-headless")
include(CPack)
