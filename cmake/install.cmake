# What `cmake --install` puts in a prefix, or scikit-build-core in a wheel.
if(SKBUILD)
  # A wheel cannot hold links, so the library goes in once, under the name that Python
  # loads on every system.
  set_property(TARGET psbc_shared PROPERTY SUFFIX .so)
  set_property(TARGET psbc_shared PROPERTY VERSION)
  set_property(TARGET psbc_shared PROPERTY SOVERSION)
  if(PSBC_STATIC_LAPACK)
    target_sources(psbc_shared PRIVATE ${fortran_runtime})
    target_sources(psbc PRIVATE ${fortran_runtime})
    target_link_options(psbc_shared PRIVATE LINKER:--exclude-libs,ALL)
  endif()
  install(TARGETS psbc_shared LIBRARY DESTINATION psbc COMPONENT python)
  install(TARGETS psbc RUNTIME DESTINATION psbc/bin COMPONENT python)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(staging ${PROJECT_BINARY_DIR}/packaging)

install(TARGETS psbc psbc_static)
install(FILES include/psbc.h TYPE INCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)

# ---- find_package(psbc) gives psbc::psbc, the shared library ----

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/psbc)
set_target_properties(psbc_shared PROPERTIES EXPORT_NAME psbc)
install(TARGETS psbc_shared EXPORT psbc-config INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT psbc-config NAMESPACE psbc:: FILE psbcConfig.cmake DESTINATION ${package_dir})
write_basic_package_version_file(${staging}/psbcConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${staging}/psbcConfigVersion.cmake DESTINATION ${package_dir})

# ---- pkg-config, with paths relative to the file so that any --prefix works ----

set(pc_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH pc_to_includes ${pc_dir} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(static_flags "")
foreach(dependency ${dependencies})
  set(libraries ${dependency})
  if(TARGET ${dependency})
    get_target_property(location ${dependency} LOCATION)
    get_target_property(libraries ${dependency} INTERFACE_LINK_LIBRARIES)
    list(APPEND libraries ${location})
    list(FILTER libraries EXCLUDE REGEX "-NOTFOUND$")
  endif()
  list(TRANSFORM libraries REPLACE "^.*/lib([^/]+)\\.(so|a)$" "\\1")
  list(TRANSFORM libraries PREPEND -l REGEX "^[^/-]")
  list(APPEND static_flags ${libraries})
endforeach()
list(JOIN static_flags " " static_flags)
configure_file(packaging/psbc.pc.in ${staging}/psbc.pc @ONLY)
install(FILES ${staging}/psbc.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# ---- The man page and completion, which both come from the command's help ----

# The page is made while installing, so that building only the two targets is enough.
if(NOT CMAKE_CROSSCOMPILING)
  install(CODE "execute_process(
    COMMAND [[${CMAKE_COMMAND}]] [[-DPSBC=$<TARGET_FILE:psbc>]] -DVERSION=${PROJECT_VERSION}
            [[-DOUTPUT=${staging}/psbc.1]] -P [[${PROJECT_SOURCE_DIR}/packaging/man-page.cmake]]
    COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${staging}/psbc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
install(FILES packaging/psbc.bash RENAME psbc
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

if(PROJECT_IS_TOP_LEVEL)
  include(${CMAKE_CURRENT_LIST_DIR}/debian.cmake)
endif()
