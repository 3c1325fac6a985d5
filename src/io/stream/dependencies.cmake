# ISA-L unpacks gzip several times faster than zlib, which is used where ISA-L is absent.
option(PSBC_ISAL "Unpack gzip with ISA-L if it is installed" ON)
if(PSBC_ISAL AND NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(ISAL QUIET IMPORTED_TARGET libisal)
  if(ISAL_FOUND)
    target_link_libraries(psbc_objects PUBLIC PkgConfig::ISAL)
    target_compile_definitions(psbc_objects PRIVATE PSBC_ISAL)
  endif()
endif()
