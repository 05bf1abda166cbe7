find_package(yaml-cpp 0.7 REQUIRED)
target_sources(calf_core PRIVATE
  problem.cpp values.cpp yaml_reader.cpp yaml_repair.cpp yaml_writer.cpp)
# The target gained its namespace in yaml-cpp 0.8.
target_link_libraries(calf_core PRIVATE
  $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
