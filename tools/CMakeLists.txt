add_executable(parameter_reference parameter_reference.cpp)
target_link_libraries(parameter_reference PRIVATE calf_core)
add_dependencies(parameter_reference ${CALF_BUNDLED_PLUGINS})

set(page ${PROJECT_SOURCE_DIR}/docs/parameters.md)
add_custom_target(parameter-docs parameter_reference --write ${page} VERBATIM)
add_test(NAME parameter_docs_test COMMAND parameter_reference --check ${page})
