target_sources(calf_core PRIVATE declaration.cpp library.cpp registry.cpp system_files.cpp)
target_link_libraries(calf_core PRIVATE ${CMAKE_DL_LIBS})
set_source_files_properties(registry.cpp TARGET_DIRECTORY calf_core PROPERTIES
  COMPILE_DEFINITIONS CALF_PLUGIN_SUBDIR="${CALF_PLUGIN_SUBDIR}")
