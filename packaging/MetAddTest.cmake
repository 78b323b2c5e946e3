# Adds a test that runs TRACES on a system or, with none, explores it. See docs/ci.md.
#
#   met_add_test(NAME name SYSTEM file [TRACES file...] [CONSTANTS NAME=VALUE...]
#                [SET NAME=VALUE...] [COVER transitions|traces] [BUDGET duration] [JOBS n]
#                [ARGS argument...])
function(met_add_test)
  set(singles NAME SYSTEM COVER BUDGET JOBS)
  set(lists TRACES CONSTANTS SET ARGS)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "${singles}" "${lists}")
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

  # A list would split a value at ";", and join values after "[" or "\". So the command is written
  # as code that refers to each argument, in quotes.
  foreach(group ${singles} ${lists})
    set(code_${group} "")
    set(flag_${group} "")
  endforeach()
  set(flag_CONSTANTS --constant)
  set(flag_SET --set)
  string(JOIN "|" keywords ${singles} ${lists})
  math(EXPR last "${ARGC} - 1")
  foreach(index RANGE ${last})
    if("${ARGV${index}}" MATCHES "^(${keywords})$")
      set(group "${ARGV${index}}")
    else()
      string(APPEND code_${group} " ${flag_${group}} \"\${ARGV${index}}\"")
    endif()
  endforeach()

  if(DEFINED arg_TRACES)
    set(code "run \"\${arg_SYSTEM}\" ${code_TRACES} --cover \"\${arg_COVER}\"")
  else()
    set(code "explore \"\${arg_SYSTEM}\"")
  endif()
  if(DEFINED arg_BUDGET)
    string(APPEND code " --budget \"\${arg_BUDGET}\"")
  endif()
  set(out "${CMAKE_CURRENT_BINARY_DIR}/met-results/${arg_NAME}")
  file(MAKE_DIRECTORY "${out}")
  cmake_language(EVAL CODE "
    add_test(NAME \"\${arg_NAME}\"
      COMMAND met::intercept ${code} ${code_CONSTANTS} ${code_SET} --jobs \"\${arg_JOBS}\"
        --out \"\${out}\" --junit \"\${out}/junit.xml\" ${code_ARGS}
      WORKING_DIRECTORY \"\${CMAKE_CURRENT_SOURCE_DIR}\")")
  set_tests_properties("${arg_NAME}" PROPERTIES PROCESSORS "${arg_JOBS}")
endfunction()
