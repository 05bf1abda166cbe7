# find_package(CalfLab) gives the function calf_add_plugin, and the headers as CalfLab::Plugin.
include(CMakeFindDependencyMacro)
find_dependency(Qt6 6.4 COMPONENTS Core)

include("${CMAKE_CURRENT_LIST_DIR}/CalfLabTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/CalfLabPlugin.cmake")
