# find_package(CalfLab) gives the function calf_add_plugin, and the headers as CalfLab::Plugin.

# A plugin needs no Qt. One that uses it may count on this package to have found it.
find_package(Qt6 6.4 QUIET COMPONENTS Core)

include("${CMAKE_CURRENT_LIST_DIR}/CalfLabTargets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/CalfLabPlugin.cmake")
