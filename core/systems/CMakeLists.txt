target_sources(calf_core PRIVATE
  expressions/derivative.cpp expressions/enclosure.cpp expressions/functions.cpp
  expressions/graph.cpp expressions/parser.cpp expressions/program.cpp expressions/tokens.cpp
  reading/picture_reader.cpp reading/scope.cpp reading/system_reader.cpp
  equations.cpp fault_trace.cpp integration_step.cpp numbers.cpp picture.cpp system_model.cpp
  system_plugin.cpp)
