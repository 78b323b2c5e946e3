met_sanitize_folder()

add_library(fuzz_harness OBJECT harness.cpp driver.cpp)
target_link_libraries(fuzz_harness PUBLIC met_support)
target_include_directories(fuzz_harness PUBLIC .)
target_compile_definitions(fuzz_harness PRIVATE MET_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
if(MET_SANITIZE MATCHES "fuzzer")
  target_compile_definitions(fuzz_harness PRIVATE MET_WITH_LIBFUZZER)
  target_link_options(fuzz_harness INTERFACE -fsanitize=fuzzer)
else()
  # Only a few inputs are replayed, and optimising would double the time to build.
  target_compile_options(fuzz_harness PUBLIC -O0)
endif()

# Makes the program fuzz_NAME from targets/NAME.cpp. Takes the libraries that it needs.
function(met_add_fuzzer name)
  add_executable(fuzz_${name} targets/${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_harness ${ARGN})
  add_test(NAME fuzz_${name}
           COMMAND fuzz_${name} --replay ${CMAKE_CURRENT_SOURCE_DIR}/regressions/${name})
endfunction()

met_add_fuzzer(channel met_cluster)
met_add_fuzzer(foreign met_model)
met_add_fuzzer(graph met_model)
met_add_fuzzer(input_file PkgConfig::lzma PkgConfig::zstd)
met_add_fuzzer(json met_trace nlohmann_json::nlohmann_json)
met_add_fuzzer(prompt met_debugger)
met_add_fuzzer(protocols met_debugger)
met_add_fuzzer(results met_campaign)
met_add_fuzzer(system met_explore)
met_add_fuzzer(tla met_model met_node)
met_add_fuzzer(traces met_trace)
add_dependencies(fuzz_prompt met-keeper met-preload crdt-server)
