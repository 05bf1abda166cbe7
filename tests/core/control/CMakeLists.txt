add_library(calf_shield_trials STATIC
  bad_agent.cpp planned_trials.cpp random_system.cpp random_task.cpp room_trials.cpp
  shield_trials.cpp trial_judge.cpp)
target_link_libraries(calf_shield_trials PUBLIC calf_test_support)

calf_add_test(shield_test LIBRARIES calf_shield_trials)
calf_add_test(obstacles_test LIBRARIES calf_shield_trials)
calf_add_test(planned_test LIBRARIES calf_shield_trials)
calf_add_test(any_system_test)
calf_add_test(learning_test)
calf_add_test(regulation_test)
calf_add_test(verifier_test)
calf_add_test(actuator_motion_test)
calf_add_test(learning_in_time_test)
