add_subdirectory(report)
add_subdirectory(cli)
add_subdirectory(gui)

add_executable(calflab main.cpp)
target_link_libraries(calflab PRIVATE calf_cli calf_gui)
target_compile_definitions(calflab PRIVATE CALF_VERSION="${PROJECT_VERSION}")
