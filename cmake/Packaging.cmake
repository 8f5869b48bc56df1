# `cpack` makes a Debian package. Configure with --preset deb, which sets Debian's paths.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "gr-umts developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "UMTS FDD (WCDMA) compressed mode for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION
    "A physical layer transmitter, analyser and link simulator, as blocks and as a command."
)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio, python3-numpy, python3-threadpoolctl, python3-tqdm, python3-yaml")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
include(CPack)
