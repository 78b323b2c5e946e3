add_executable(met-keeper main.cpp descendants.cpp family.cpp node.cpp)
target_link_libraries(met-keeper PRIVATE met_channel)
# One starts with every node and every copy of a snapshot, and loading libraries would double the
# time that takes.
include(CheckLinkerFlag)
check_linker_flag(CXX -static MET_CAN_LINK_STATICALLY)
if(MET_CAN_LINK_STATICALLY)
  target_link_options(met-keeper PRIVATE -static)
else()
  target_link_options(met-keeper PRIVATE -static-libstdc++ -static-libgcc -Wl,--as-needed)
endif()
