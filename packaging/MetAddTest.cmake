# Adds a test that runs TRACES on a system or, with none, explores it. See docs/ci.md.
#
#   met_add_test(NAME name SYSTEM file [TRACES file...] [CONSTANTS NAME=VALUE...]
#                [SET NAME=VALUE...] [COVER transitions|traces] [BUDGET duration] [JOBS n]
#                [ARGS argument...])
function(met_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "NAME;SYSTEM;COVER;BUDGET;JOBS"
    "TRACES;CONSTANTS;SET;ARGS")
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "met_add_test does not know: ${arg_UNPARSED_ARGUMENTS}")
  elseif(DEFINED arg_KEYWORDS_MISSING_VALUES)
    # An empty list of TRACES must not turn the test into another.
    message(FATAL_ERROR "met_add_test needs a value for: ${arg_KEYWORDS_MISSING_VALUES}")
  elseif(NOT DEFINED arg_NAME OR NOT DEFINED arg_SYSTEM)
    message(FATAL_ERROR "met_add_test needs a NAME and a SYSTEM")
  elseif(NOT DEFINED arg_TRACES AND (DEFINED arg_CONSTANTS OR DEFINED arg_COVER))
    message(FATAL_ERROR "met_add_test: CONSTANTS and COVER need TRACES")
  endif()
  if(NOT DEFINED arg_COVER)
    set(arg_COVER transitions)
  endif()
  if(NOT DEFINED arg_JOBS)
    set(arg_JOBS 1)
  endif()

  if(DEFINED arg_TRACES)
    set(arguments run "${arg_SYSTEM}" ${arg_TRACES} --cover "${arg_COVER}")
  else()
    set(arguments explore "${arg_SYSTEM}")
  endif()
  foreach(constant IN LISTS arg_CONSTANTS)
    list(APPEND arguments --constant "${constant}")
  endforeach()
  foreach(assignment IN LISTS arg_SET)
    list(APPEND arguments --set "${assignment}")
  endforeach()
  if(DEFINED arg_BUDGET)
    list(APPEND arguments --budget "${arg_BUDGET}")
  endif()

  set(out "${CMAKE_CURRENT_BINARY_DIR}/met-results/${arg_NAME}")
  file(MAKE_DIRECTORY "${out}")
  add_test(NAME "${arg_NAME}"
    COMMAND met::intercept ${arguments} --jobs "${arg_JOBS}" --out "${out}"
      --junit "${out}/junit.xml" ${arg_ARGS}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties("${arg_NAME}" PROPERTIES PROCESSORS "${arg_JOBS}")
endfunction()
