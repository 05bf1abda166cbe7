add_library(calf_plugin_api INTERFACE)
add_library(CalfLab::Plugin ALIAS calf_plugin_api)
target_compile_features(calf_plugin_api INTERFACE cxx_std_20)
target_include_directories(calf_plugin_api INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

find_package(Threads REQUIRED)
add_library(calf_core STATIC)
target_include_directories(calf_core PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(calf_core PUBLIC CalfLab::Plugin Threads::Threads)

add_subdirectory(checks)
add_subdirectory(control)
add_subdirectory(plugins)
add_subdirectory(scenario)
add_subdirectory(simulation)
add_subdirectory(study)
add_subdirectory(systems)
add_subdirectory(text)
add_subdirectory(yaml)
