find_package(GTest REQUIRED)
met_sanitize_folder()

# One program for each folder here, named after the library that it tests.
file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder ${folders})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE met_${folder} GTest::gtest_main)
    target_compile_definitions(${folder}_test PRIVATE MET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    # The tests' own code needs no optimising, which would double the time to build them.
    target_compile_options(${folder}_test PRIVATE -O0)
    add_test(NAME ${folder} COMMAND ${folder}_test)
  endif()
endforeach()

# It runs real nodes.
add_dependencies(sharing_test met-keeper met-preload)
