# Writes met-intercept.1.gz into the current folder. The commands and their flags are taken from
# PROGRAM's own help, so that the two cannot differ.

function(help_of result)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# Rows of a name and its meaning become tagged paragraphs.
function(as_roff text result)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE " REQUIRED" "" text "${text}")
  # A long name has its meaning on the next line.
  string(REGEX REPLACE "\n            +" "  " text "${text}")
  # One that just fits has a single space after it.
  string(REGEX REPLACE "(\n  -[^ \n]+ [^ \n]+) ([A-Z][a-z])" "\\1  \\2" text "${text}")
  string(REGEX REPLACE "\n  -h,[^\n]*" "" text "${text}")
  string(REGEX REPLACE "\n[A-Za-z]+:\n" "\n" text "${text}")
  string(REGEX REPLACE "\nUsage: ([^\n]*)" "\n.PP\n.B \\1" text "${text}")
  string(REGEX REPLACE "\n  ([^ \n]+( [^ \n]+)*)  +" "\n.TP\n\\\\fB\\1\\\\fR\n\\\\&" text "${text}")
  string(REGEX REPLACE "\n\n+" "\n" text "${text}")
  string(REPLACE ",--" ", --" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(STRIP "${text}" text)
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

help_of(overview)
string(REGEX MATCHALL "\n  [a-z]+ " commands "${overview}")
foreach(command IN LISTS commands)
  string(STRIP "${command}" command)
  help_of(text ${command})
  if(text MATCHES "^(.*)At the prompt:(.*)$")
    set(text "${CMAKE_MATCH_1}")
    string(REGEX REPLACE "\n([A-Z])" "\n.SS \\1" prompt "${CMAKE_MATCH_2}")
    as_roff("${prompt}" PROMPT)
  endif()
  as_roff("${text}" section)
  string(APPEND COMMANDS ".SS ${command}\n${section}\n")
endforeach()
string(STRIP "${COMMANDS}" COMMANDS)

configure_file(${CMAKE_CURRENT_LIST_DIR}/met-intercept.1.in met-intercept.1 @ONLY)
file(ARCHIVE_CREATE OUTPUT met-intercept.1.gz PATHS met-intercept.1 FORMAT raw COMPRESSION GZip)
