target_sources(calf_core PRIVATE
  actuator_checks.cpp agent_checks.cpp checks.cpp conformance.cpp environment_checks.cpp
  guarantee.cpp limit_checks.cpp noise_checks.cpp plant_checks.cpp promise_words.cpp time_checks.cpp validation.cpp)
