# The Debian packages: calflab, and calflab-ros and calflab-ros2 where their libraries are found.
set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_NAME calflab)
set(CPACK_PACKAGE_CONTACT "The CALF Lab project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "laboratory for reinforcement learning that stabilizes")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/CompressManual.cmake)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

# Unless they are named, CPack ignores a lone component's settings, its dependencies among them.
get_cmake_property(CPACK_COMPONENTS_ALL COMPONENTS)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_LAB_PACKAGE_NAME calflab)
set(CPACK_DEBIAN_LAB_DESCRIPTION
    "CALF Lab runs learning agents whose critic is a Lyapunov function, live in
a window or in batch studies. Environments, agents and noises are plugins.
This package holds the program, its plugins, examples and manual, and the
headers for plugins of your own.")
# dpkg-shlibdeps cannot see what Qt loads at run time.
set(CPACK_DEBIAN_LAB_PACKAGE_DEPENDS "fonts-dejavu-core, libqt6svg6, qt6-qpa-plugins, qt6-wayland")
set(CPACK_DEBIAN_LAB_PACKAGE_SUGGESTS
    "calflab-ros, calflab-ros2, cmake, g++, make, slurm-client")

set(CPACK_DEBIAN_ROS_PACKAGE_NAME calflab-ros)
set(CPACK_DEBIAN_ROS_DESCRIPTION "This package holds robot-ros, which drives a robot over ROS 1.")
set(CPACK_DEBIAN_ROS_PACKAGE_DEPENDS "calflab (= ${PROJECT_VERSION})")

set(CPACK_DEBIAN_ROS2_PACKAGE_NAME calflab-ros2)
set(CPACK_DEBIAN_ROS2_DESCRIPTION
    "This package holds robot-ros2, which drives a robot over ROS 2, and the
watchdog to run on that robot.")
set(CPACK_DEBIAN_ROS2_PACKAGE_DEPENDS "calflab (= ${PROJECT_VERSION})")

include(CPack)
