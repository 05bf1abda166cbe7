target_sources(calf_core PRIVATE
  agent_checks.cpp checks.cpp conformance.cpp declaration.cpp environment_checks.cpp
  noise_checks.cpp registry.cpp)
set_source_files_properties(registry.cpp TARGET_DIRECTORY calf_core PROPERTIES
  COMPILE_DEFINITIONS CALF_PLUGIN_SUBDIR="${CALF_PLUGIN_SUBDIR}")
