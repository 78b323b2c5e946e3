# Most of a file's time to compile goes into the standard library's templates, which all files
# repeat. So files are compiled in groups, and names in a folder's unnamed namespaces must differ.
option(MET_UNITY_BUILD "Compile the files of a folder together, which is much faster" ON)
function(met_compile_together target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MET_UNITY_BUILD}
                                             UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# For code that no step passes through. It then takes about a quarter less time to compile.
function(met_optimise_lightly target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Makes the current folder the library met_<folder>, whose headers are included as
# "<folder>/name.hpp". Each library gets an include root that holds only its own folder, so
# including a header of a library that is not linked fails to compile.
function(met_add_folder_library)
  get_filename_component(folder ${CMAKE_CURRENT_SOURCE_DIR} NAME)
  set(include_root ${PROJECT_BINARY_DIR}/include/met_${folder})
  file(MAKE_DIRECTORY ${include_root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/${folder} SYMBOLIC)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(sources)
    add_library(met_${folder} STATIC ${sources})
    target_include_directories(met_${folder} PUBLIC ${include_root})
    met_compile_together(met_${folder})
  else()
    add_library(met_${folder} INTERFACE)
    target_include_directories(met_${folder} INTERFACE ${include_root})
  endif()
endfunction()
