foreach(name controller environment examples policy policy_files policy_operators
        policy_scale process studies targets)
  add_test(NAME python_${name}_test COMMAND ${PROJECT_BINARY_DIR}/venv/bin/python -B -m pytest -q
           -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_property(TEST python_${name}_test PROPERTY ENVIRONMENT CALFLAB=$<TARGET_FILE:calflab>)
endforeach()
