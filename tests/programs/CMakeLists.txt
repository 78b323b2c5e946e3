# Each C file is one program, built as programs/FOLDER/NAME. They are optimised only so that libc's
# fortified functions are used, as in Debian's packages.
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(-O1 -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)

add_library(program_support STATIC support/support.c support/two_nodes.c)
target_include_directories(program_support PUBLIC support)
target_link_libraries(program_support PUBLIC Threads::Threads)
add_custom_target(programs)

function(met_add_program folder name source)
  add_executable(${folder}_${name} ${source})
  target_link_libraries(${folder}_${name} PRIVATE program_support)
  set_target_properties(${folder}_${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/programs/${folder})
  add_dependencies(programs ${folder}_${name})
endfunction()

# As programs/FOLDER/NAME.static.
function(met_add_static_program folder name source)
  met_add_program(${folder} ${name}.static ${source})
  target_link_options(${folder}_${name}.static PRIVATE -static)
endfunction()

# These replace parts of libc, or test that the library does.
set(needs_shared_libc fast_path_stays_in_process own_allocator sanitized)
foreach(folder as_linux between_nodes wrapped special)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  foreach(source ${sources})
    get_filename_component(name ${source} NAME_WE)
    add_library(${folder}_${name}_code OBJECT ${source})
    target_link_libraries(${folder}_${name}_code PRIVATE program_support)
    met_add_program(${folder} ${name} $<TARGET_OBJECTS:${folder}_${name}_code>)
    if(NOT name IN_LIST needs_shared_libc)
      met_add_static_program(${folder} ${name} $<TARGET_OBJECTS:${folder}_${name}_code>)
    endif()
  endforeach()
endforeach()

met_add_program(special random_device special/random_device.cpp)

met_add_static_program(special random_device special/random_device.cpp)
target_compile_options(special_sanitized_code PRIVATE -fsanitize=address)
target_link_options(special_sanitized PRIVATE -fsanitize=address)
