add_executable(race-cpp server.cpp)
target_link_libraries(race-cpp PRIVATE Threads::Threads)
