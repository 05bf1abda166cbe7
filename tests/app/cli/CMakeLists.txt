calf_add_test(program_test LIBRARIES calf_cli)
add_dependencies(program_test calflab)
calf_add_test(report_test LIBRARIES calf_report)
