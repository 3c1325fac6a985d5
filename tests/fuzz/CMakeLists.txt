# Each fuzz_NAME.c is a libFuzzer harness, and seeds/NAME holds its seeds and regressions. Without
# PSBC_FUZZ, a plain main() replays them. tests/fuzz/run builds and runs the real thing.
option(PSBC_FUZZ "Link the harnesses with libFuzzer, which needs clang" OFF)

add_library(fuzz_support STATIC harness.c read_every_way.c use_model.c)
target_link_libraries(fuzz_support PUBLIC psbc_objects)
if(PSBC_FUZZ)
  # The kernels parse nothing, and unrolled with every check they take clang many minutes.
  file(GLOB kernels ${PROJECT_SOURCE_DIR}/src/kernels/sets/*.c)
  set_property(SOURCE ${kernels} TARGET_DIRECTORY psbc_objects APPEND
               PROPERTY COMPILE_OPTIONS -O0 -fno-sanitize=fuzzer-no-link,undefined)
else()
  target_sources(fuzz_support PRIVATE replay.c)
endif()

file(GLOB harnesses CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${harnesses})
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE fuzz_ "" format ${name})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE fuzz_support)
  if(PSBC_FUZZ)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  endif()
  file(GLOB seeds CONFIGURE_DEPENDS seeds/${format}/*)
  add_test(NAME replay_${format} COMMAND ${name} ${seeds})
endforeach()
