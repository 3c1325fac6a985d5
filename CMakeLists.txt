cmake_minimum_required(VERSION 3.21)
file(STRINGS include/psbc.h version_line REGEX "define PSBC_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(psbc VERSION ${version} DESCRIPTION "Classification by phase separation" LANGUAGES C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(CMOCKA QUIET IMPORTED_TARGET cmocka)
set(tests_by_default OFF)
if(CMOCKA_FOUND AND PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(tests_by_default ON)
endif()
option(PSBC_TESTS "Build the C tests, which need cmocka" ${tests_by_default})
option(PSBC_LAPACK "Link LAPACK, which the PCA basis needs" ON)
option(PSBC_POSIX_ONLY "Do without Linux's own calls, as every other system does" OFF)
option(PSBC_WERROR "Treat warnings as errors" OFF)
option(PSBC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # What macOS shows by default. GNU's own functions stay hidden, so that none is used by mistake.
  add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE)
endif()
# Contraction is off so that only the kernels' explicit FMAs round differently between machines.
add_compile_options(-Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes -ffp-contract=off
                    -fno-math-errno)
if(PSBC_WERROR)
  add_compile_options(-Werror)
endif()
if(PSBC_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  add_compile_options(${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
endif()

# ---- The library's objects, whose internal symbols the unit tests can reach ----

find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(IMAGE_DECODERS REQUIRED IMPORTED_TARGET libjpeg libpng)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(psbc_objects OBJECT ${sources})
target_include_directories(psbc_objects PUBLIC include src)
target_link_libraries(psbc_objects PUBLIC Iconv::Iconv Threads::Threads ZLIB::ZLIB PkgConfig::JANSSON
                                          PkgConfig::UTF8PROC PkgConfig::IMAGE_DECODERS m)
if(PSBC_POSIX_ONLY)
  target_compile_definitions(psbc_objects PRIVATE PSBC_POSIX_ONLY)
endif()
include(cmake/openmp.cmake)
include(cmake/lapack.cmake)
include(src/kernels/sets/flags.cmake)
include(cmake/optional.cmake)
get_target_property(dependencies psbc_objects LINK_LIBRARIES)

# ---- libpsbc, shared and static ----

add_library(psbc_shared SHARED $<TARGET_OBJECTS:psbc_objects>)
set_target_properties(psbc_shared PROPERTIES VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR})

# Hidden symbols still clash in an archive, so the objects become one, in which they are local.
if(NOT APPLE) # whose linker makes them local by itself
  set(localize COMMAND ${CMAKE_OBJCOPY} --localize-hidden libpsbc.o)
endif()
add_custom_command(
  OUTPUT libpsbc.o
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -o libpsbc.o $<TARGET_OBJECTS:psbc_objects>
  ${localize}
  DEPENDS psbc_objects $<TARGET_OBJECTS:psbc_objects>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(psbc_static STATIC libpsbc.o)

foreach(library psbc_shared psbc_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME psbc LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library} PRIVATE ${dependencies})
endforeach()

add_subdirectory(cli)

# ---- Tests, benchmarks and install rules ----

if(PSBC_TESTS)
  enable_testing()
  pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
  # Every test_*.c under tests/unit is a cmocka program, and they all share tests/unit/support.
  file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS tests/unit/test_*.c)
  file(GLOB unit_support CONFIGURE_DEPENDS tests/unit/support/*.c)
  add_library(unit_support STATIC ${unit_support} $<TARGET_OBJECTS:psbc_objects>)
  target_include_directories(unit_support PUBLIC include src tests/unit)
  target_compile_definitions(unit_support PUBLIC _GNU_SOURCE
                             $<TARGET_PROPERTY:psbc_objects,INTERFACE_COMPILE_DEFINITIONS>)
  target_link_libraries(unit_support PUBLIC ${dependencies} PkgConfig::CMOCKA)
  foreach(source ${unit_tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE unit_support)
    add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endforeach()
  if(EXISTS ${PROJECT_SOURCE_DIR}/tests/fuzz/CMakeLists.txt)
    add_subdirectory(tests/fuzz)
    target_compile_definitions(fuzz_support PUBLIC _GNU_SOURCE)
  endif()
  # The same library over the POSIX fallback, for Python's tests of threads and for the linter.
  add_library(psbc_posix SHARED src/base/platform/posix.c
              $<FILTER:$<TARGET_OBJECTS:psbc_objects>,EXCLUDE,src/base/platform/>)
  target_compile_definitions(psbc_posix PRIVATE PSBC_POSIX_ONLY)
  target_include_directories(psbc_posix PRIVATE src)
  target_link_libraries(psbc_posix PRIVATE ${dependencies})
endif()
if(EXISTS ${PROJECT_SOURCE_DIR}/bench/CMakeLists.txt AND NOT SKBUILD)
  add_subdirectory(bench)
endif()
include(cmake/install.cmake OPTIONAL)
