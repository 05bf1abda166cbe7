find_package(nlohmann_json 3.10 REQUIRED)
target_sources(calf_core PRIVATE
  actuators.cpp agent_file.cpp document.cpp hints.cpp keys.cpp limits.cpp plant.cpp scenario.cpp
  target.cpp
  sweep/plugin_reader.cpp sweep/sweep.cpp sweep/sweep_values.cpp)
target_link_libraries(calf_core PRIVATE nlohmann_json::nlohmann_json)
