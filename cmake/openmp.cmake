if(APPLE)
  # Apple's Clang comes without OpenMP's runtime, and Homebrew keeps it off the search path.
  list(APPEND CMAKE_PREFIX_PATH $ENV{HOMEBREW_PREFIX}/opt/libomp /opt/homebrew/opt/libomp
                                /usr/local/opt/libomp)
endif()
find_package(OpenMP COMPONENTS C)
if(OpenMP_C_FOUND)
  target_link_libraries(psbc_objects PUBLIC OpenMP::OpenMP_C)
else()
  message(WARNING "Without OpenMP, psbc uses one thread. With Clang, install libomp.")
endif()
