# No installed file names the prefix, so the tree can be moved. The program and its plugins keep
# their places under it on every system, since the one finds the others by a relative path.
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME lab)

install(TARGETS calflab DESTINATION bin)
set(plugins ${CALF_BUNDLED_PLUGINS})
list(REMOVE_ITEM plugins robot-ros robot-ros2)
install(TARGETS ${plugins} DESTINATION ${CALF_PLUGIN_SUBDIR})
install(DIRECTORY plugins/systems DESTINATION ${CALF_PLUGIN_SUBDIR}
        FILES_MATCHING PATTERN *.system.yaml)

# Each ROS is a component of its own, so that the lab's package depends on neither.
foreach(ros ros ros2)
  set(note robot-${ros}.missing)
  if(TARGET robot-${ros})
    install(TARGETS robot-${ros} robot-${ros}-bridge DESTINATION ${CALF_PLUGIN_SUBDIR} COMPONENT ${ros})
    install(FILES resources/copyright DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab-${ros}
            COMPONENT ${ros})
    file(CONFIGURE OUTPUT ${note} CONTENT "it is not installed; install the package calflab-${ros}\n")
    install(FILES ${PROJECT_BINARY_DIR}/${note} DESTINATION ${CALF_PLUGIN_SUBDIR})
  else()
    install(FILES ${CALF_PLUGIN_OUTPUT_DIR}/${note} DESTINATION ${CALF_PLUGIN_SUBDIR})
  endif()
endforeach()
if(TARGET robot-ros2)
  # For the user to copy to the robot.
  install(PROGRAMS plugins/environments/robot-ros2/calflab_watchdog.py
          DESTINATION ${CMAKE_INSTALL_DATADIR}/calflab COMPONENT ros2)
endif()

# What a plugin's author needs.
set(package_dir lib/cmake/CalfLab)
set_target_properties(calf_plugin_api PROPERTIES EXPORT_NAME Plugin)
install(TARGETS calf_plugin_api EXPORT CalfLabTargets)
install(EXPORT CalfLabTargets NAMESPACE CalfLab:: DESTINATION ${package_dir})
write_basic_package_version_file(CalfLabConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
set(package_files cmake/CalfLabConfig.cmake cmake/CalfLabPlugin.cmake cmake/plugin_entry.cpp
                  ${PROJECT_BINARY_DIR}/CalfLabConfigVersion.cmake)
install(FILES ${package_files} DESTINATION ${package_dir})
install(DIRECTORY core/include/calf TYPE INCLUDE)
install(DIRECTORY plugins/examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/calflab/plugin-examples
        PATTERN build* EXCLUDE)

# The build tree is such a package too, so that a plugin needs no installed lab.
export(EXPORT CalfLabTargets NAMESPACE CalfLab::
       FILE ${PROJECT_BINARY_DIR}/${package_dir}/CalfLabTargets.cmake)
foreach(file IN LISTS package_files)
  get_filename_component(name ${file} NAME)
  configure_file(${file} ${package_dir}/${name} COPYONLY)
endforeach()

install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/calflab)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab OPTIONAL)
install(FILES resources/copyright DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab)
install(FILES resources/calflab.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES resources/calflab.desktop DESTINATION ${CMAKE_INSTALL_DATADIR}/applications)
install(FILES resources/icons/calflab.svg
        DESTINATION ${CMAKE_INSTALL_DATADIR}/icons/hicolor/scalable/apps)

# These two are compiled in, and their licences ask that their notices go with the binaries.
install(FILES /usr/share/doc/nlohmann-json3-dev/copyright RENAME copyright-json
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab OPTIONAL)
install(FILES /usr/share/doc/libceres-dev/copyright RENAME copyright-ceres
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/calflab OPTIONAL)
