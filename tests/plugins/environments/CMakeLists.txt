calf_add_test(kinematic_test)
calf_add_test(box2d_test)
calf_add_test(parking_test)
