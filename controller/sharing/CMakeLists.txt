met_add_folder_library()
target_link_libraries(met_sharing PUBLIC met_check met_model met_report)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # In a unit this large GCC stops inlining early, which costs the walk of a graph a tenth.
  target_compile_options(met_sharing PRIVATE --param=inline-unit-growth=200
                         --param=max-inline-insns-auto=60 --param=max-inline-insns-single=200)
endif()
