file(GLOB assets CONFIGURE_DEPENDS report/assets/*)
add_custom_command(
  OUTPUT report_template.c
  COMMAND ${CMAKE_COMMAND} -DASSETS=${CMAKE_CURRENT_SOURCE_DIR}/report/assets
          -DOUTPUT=report_template.c -P ${CMAKE_CURRENT_SOURCE_DIR}/report/embed.cmake
  DEPENDS ${assets} report/embed.cmake
  VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(psbc ${sources} report_template.c)
set_target_properties(psbc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(psbc PRIVATE .)
target_link_libraries(psbc PRIVATE psbc_static PkgConfig::JANSSON m)

# Only its header: download.c loads the library itself.
find_package(CURL QUIET)
if(CURL_FOUND AND NOT CMAKE_CROSSCOMPILING)
  target_compile_definitions(psbc PRIVATE PSBC_CURL)
  target_include_directories(psbc SYSTEM PRIVATE ${CURL_INCLUDE_DIRS})
  target_link_libraries(psbc PRIVATE ${CMAKE_DL_LIBS})
else()
  message(WARNING "Without libcurl, the command will not download a pretrained encoder")
endif()
