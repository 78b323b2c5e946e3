add_executable(met-keeper main.cpp descendants.cpp family.cpp node.cpp)
target_link_libraries(met-keeper PRIVATE met_channel)
# One starts with every node, and loading the C++ runtime would double the time that takes.
target_link_options(met-keeper PRIVATE -static-libstdc++ -static-libgcc -Wl,--as-needed)
