include_directories(${PROJECT_SOURCE_DIR})
add_subdirectory(environments)
add_subdirectory(agents)
add_subdirectory(noise)
