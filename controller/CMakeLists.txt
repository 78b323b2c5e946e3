add_subdirectory(support)
add_subdirectory(trace)
add_subdirectory(model)
