calf_add_test(examples_test)
calf_add_test(registry_test)

add_library(qt_pendulum MODULE qt_entry.cpp ${PROJECT_SOURCE_DIR}/plugins/examples/pendulum.cpp)
target_link_libraries(qt_pendulum PRIVATE CalfLab::Plugin Qt6::Core)
set_target_properties(qt_pendulum PROPERTIES
  AUTOMOC ON PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CALF_PLUGIN_OUTPUT_DIR}/../qt)
add_dependencies(registry_test qt_pendulum)

# Real libraries that the registry must refuse, each for its own reason.
set(CALF_PLUGIN_OUTPUT_DIR ${CALF_PLUGIN_OUTPUT_DIR}/../broken)
foreach(name missing_symbol no_kind throwing)
  calf_add_plugin(${name} broken_library.cpp)
endforeach()
add_library(plain_library MODULE broken_library.cpp)
add_library(no_entry MODULE foreign_library.cpp)
add_library(other_version MODULE foreign_library.cpp)
foreach(name plain_library no_entry other_version)
  target_link_libraries(${name} PRIVATE CalfLab::Plugin Qt6::Core)
  set_target_properties(${name} PROPERTIES
    AUTOMOC ON PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CALF_PLUGIN_OUTPUT_DIR})
endforeach()
target_compile_definitions(missing_symbol PRIVATE BROKEN_MISSING_SYMBOL)
target_compile_definitions(throwing PRIVATE BROKEN_THROWING)
target_compile_definitions(other_version PRIVATE FOREIGN_OTHER_VERSION)
add_dependencies(registry_test missing_symbol no_kind throwing plain_library no_entry other_version)
