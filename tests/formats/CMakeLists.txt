calf_add_test(formats_test)
