# CPack reads this for each kind of package. The .deb installs the plugin for all users.
if(CPACK_GENERATOR STREQUAL "DEB")
    set(CPACK_PACKAGING_INSTALL_PREFIX /usr/share/qgis/python/plugins)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_NAME qgis-plugin-spatial-potential)
    set(CPACK_DEBIAN_PACKAGE_VERSION ${CPACK_PACKAGE_VERSION}+qgis${CPACK_QGIS_VERSION})
    set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The Spatial Potential developers")
    set(CPACK_DEBIAN_PACKAGE_SECTION science)
    set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "site selection for QGIS")
    set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Maps what an outlet would sell at each place, and finds where to open or close.")
    # The libraries' packages are added to these. That of QGIS's own has the whole version in its name.
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "qgis, python3-qgis")
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
endif()
