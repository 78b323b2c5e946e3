add_executable(met-step-cost EXCLUDE_FROM_ALL step_cost.cpp)
target_link_libraries(met-step-cost PRIVATE met_campaign)

add_library(met-feed SHARED EXCLUDE_FROM_ALL feed.c)
target_compile_definitions(met-feed PRIVATE _GNU_SOURCE)
add_dependencies(met-step-cost met-feed)
