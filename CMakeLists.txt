cmake_minimum_required(VERSION 3.22)
project(met-intercept VERSION 0.1.0 LANGUAGES C CXX)

option(MET_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
option(MET_BUILD_TESTS "Build the tests" ON)
set(MET_SANITIZE "" CACHE STRING
  "What -fsanitize= gets for the controller and its tests; fuzzer-no-link also makes the fuzzers")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# Assertions stay in optimised builds.
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Programs find each other by standing in one folder.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Designated initialisers leave fields at their defaults on purpose.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^12")
  # It warns wrongly inside its own std::string (GCC bug 105329).
  add_compile_options(-Wno-restrict)
endif()
if(MET_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Folders.cmake)
include(cmake/Sanitizers.cmake)

add_subdirectory(channel)
add_subdirectory(keeper)
add_subdirectory(preload)
add_subdirectory(controller)
add_subdirectory(examples/crdt-server)
add_subdirectory(examples/race)
add_subdirectory(bench)
add_subdirectory(packaging)

if(MET_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
