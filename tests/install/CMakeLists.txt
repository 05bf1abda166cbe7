function(calf_add_install_test name compiler)
  add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install_test.sh
           ${CMAKE_COMMAND} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${compiler})
  set_tests_properties(${name} PROPERTIES RESOURCE_LOCK install_manifest)
endfunction()

calf_add_install_test(install_test ${CMAKE_CXX_COMPILER})

# The lab finds a plugin's interfaces with dynamic_cast, which must work between compilers.
find_program(CALF_CLANG NAMES clang++-16)
if(CALF_CLANG AND NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  calf_add_install_test(install_clang_test ${CALF_CLANG})
endif()

add_test(NAME build_tree_test COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/build_tree_test.sh
         ${CMAKE_COMMAND} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${CMAKE_CXX_COMPILER})

add_test(NAME run_script_test
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/run_script_test.sh ${PROJECT_SOURCE_DIR})
