add_executable(bench_kernels kernels.c peak.c $<TARGET_OBJECTS:psbc_objects>)
add_executable(bench_serial_part serial_part.c
                                $<FILTER:$<TARGET_OBJECTS:psbc_objects>,EXCLUDE,threads/jobs.c>)
foreach(program bench_kernels bench_serial_part)
  target_include_directories(${program} PRIVATE ${PROJECT_SOURCE_DIR}/include
                                                ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${program} PRIVATE ${dependencies})
endforeach()
