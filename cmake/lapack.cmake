# psbc calls one routine of LAPACK. Bundling the shared libraries, with BLAS and Fortran's runtime,
# would make up most of a wheel. So a wheel links what it needs from Debian's archives, if it can.
set(debian_libraries /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE})
set(lapack_archives ${debian_libraries}/lapack/liblapack.a ${debian_libraries}/blas/libblas.a)
set(fortran_runtime ${PROJECT_SOURCE_DIR}/packaging/fortran_runtime.c)

if(PSBC_LAPACK AND SKBUILD)
  include(CheckCSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES ${lapack_archives} m)
  check_c_source_compiles("#include \"${fortran_runtime}\"
    void ssyevr_(void);
    int main(void) { ssyevr_(); return 0; }" PSBC_STATIC_LAPACK)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()

if(PSBC_STATIC_LAPACK)
  target_link_libraries(psbc_objects PUBLIC ${lapack_archives} m)
elseif(PSBC_LAPACK AND APPLE)
  target_link_libraries(psbc_objects PUBLIC "-framework Accelerate")
elseif(PSBC_LAPACK)
  find_library(LAPACK_LIBRARY lapack REQUIRED)
  target_link_libraries(psbc_objects PUBLIC ${LAPACK_LIBRARY})
else()
  target_compile_definitions(psbc_objects PUBLIC PSBC_NO_LAPACK)
endif()
