# calf_add_plugin(<name> <source>...)
#
# Builds the shared library <name>.so, as the target <name>. One of the sources must end in
# CALF_EXPORT_PLUGIN. The library goes to CALF_PLUGIN_OUTPUT_DIR where that is set.
function(calf_add_plugin name)
  if(NOT TARGET calf_plugin_entry)
    add_library(calf_plugin_entry OBJECT ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/plugin_entry.cpp)
    target_link_libraries(calf_plugin_entry PUBLIC CalfLab::Plugin)
    set_target_properties(calf_plugin_entry PROPERTIES
      POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
  endif()

  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE calf_plugin_entry)
  set_target_properties(${name} PROPERTIES PREFIX "" CXX_VISIBILITY_PRESET hidden)
  # A project with no build type would be unoptimized. Fused multiply-adds would make a seed's
  # results depend on the processor.
  target_compile_options(${name} PRIVATE $<$<CONFIG:>:-O2> -ffp-contract=off)
  if(CALF_PLUGIN_OUTPUT_DIR)
    set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CALF_PLUGIN_OUTPUT_DIR})
  endif()
  set_property(GLOBAL APPEND PROPERTY CALF_PLUGIN_TARGETS ${name})
endfunction()
