# Sanitizes what the current folder and those below it build. The library, the keeper and the
# programs that run as nodes stay plain: they are what the controller is tested with.
macro(met_sanitize_folder)
  if(MET_SANITIZE)
    add_compile_options(-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS
                        -fsanitize=${MET_SANITIZE} -fno-sanitize-recover=all)
    add_link_options(-fsanitize=${MET_SANITIZE})
  endif()
endmacro()
