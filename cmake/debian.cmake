# `cpack` packs the installed files as one .deb.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The psbc authors")
set(CPACK_PACKAGE_DESCRIPTION "Classifies images, time series and tables with networks whose layers are time steps of a
reaction-diffusion equation. Holds the command, the library and its header.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
