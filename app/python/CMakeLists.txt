# `./run` makes this environment.
if(NOT SKBUILD AND EXISTS ${PROJECT_BINARY_DIR}/venv/bin/python)
  set(Python_EXECUTABLE ${PROJECT_BINARY_DIR}/venv/bin/python)
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

Python_add_library(calf_python MODULE WITH_SOABI loop.cpp module.cpp)
target_link_libraries(calf_python PRIVATE calf_core pybind11::headers)
target_compile_definitions(calf_python PRIVATE CALF_VERSION="${PROJECT_VERSION}")

# The package in the build tree. Like an installed one, it finds its plugins under its own lib/.
set(package ${PROJECT_BINARY_DIR}/python/calflab)
set_target_properties(calf_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(GLOB sources CONFIGURE_DEPENDS calflab/*.py calflab/*.pyi calflab/py.typed)
file(COPY ${sources} DESTINATION ${package})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
file(CREATE_LINK ../../lib ${package}/lib SYMBOLIC)

get_property(plugins GLOBAL PROPERTY CALF_PLUGIN_TARGETS)
add_custom_target(python_package)
add_dependencies(python_package calf_python ${plugins})

if(SKBUILD)
  install(TARGETS calf_python DESTINATION calflab)
  install(TARGETS ${plugins} DESTINATION calflab/${CALF_PLUGIN_SUBDIR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/plugins/systems DESTINATION calflab/${CALF_PLUGIN_SUBDIR}
          FILES_MATCHING PATTERN *.system.yaml)
endif()
