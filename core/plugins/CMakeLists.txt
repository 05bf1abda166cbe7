target_sources(calf_core PRIVATE declaration.cpp registry.cpp system_files.cpp)
set_source_files_properties(registry.cpp TARGET_DIRECTORY calf_core PROPERTIES
  COMPILE_DEFINITIONS CALF_PLUGIN_SUBDIR="${CALF_PLUGIN_SUBDIR}")
