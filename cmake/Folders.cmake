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
  else()
    add_library(met_${folder} INTERFACE)
    target_include_directories(met_${folder} INTERFACE ${include_root})
  endif()
endfunction()
