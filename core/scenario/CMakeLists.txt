target_sources(calf_core PRIVATE
  agent_file.cpp document.cpp hints.cpp keys.cpp limits.cpp plant.cpp scenario.cpp
  sweep/plugin_reader.cpp sweep/sweep.cpp sweep/sweep_values.cpp)
