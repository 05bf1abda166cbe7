calf_add_test(noise_test)
