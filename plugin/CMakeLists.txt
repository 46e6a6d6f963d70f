# Gathers the ready plugin, and packages it.

# The generator expression stops multi-configuration generators from adding a folder of their own.
set_target_properties(spatial_potential PROPERTIES LIBRARY_OUTPUT_DIRECTORY $<1:${library_folder}>)

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py *.svg *.model3)
foreach(name IN LISTS files)
    configure_file(${name} ${plugin_folder}/${name} COPYONLY)
endforeach()
foreach(name metadata.txt LICENSE)
    configure_file(${PROJECT_SOURCE_DIR}/${name} ${plugin_folder}/${name} COPYONLY)
endforeach()
if(POTENTIAL_STATIC)
    copy_licences(${plugin_folder}/licences)
endif()

# Only the system's Python has Debian's packages.
file(GLOB_RECURSE docs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/*)
set(write_manual ${PROJECT_SOURCE_DIR}/scripts/write_manual.py)
add_custom_command(OUTPUT ${plugin_folder}/manual/index.html COMMAND /usr/bin/python3 ${write_manual} ${plugin_folder}/manual
    DEPENDS ${docs} ${PROJECT_SOURCE_DIR}/README.md ${write_manual})
add_custom_target(manual ALL DEPENDS ${plugin_folder}/manual/index.html)

install(DIRECTORY ${plugin_folder} DESTINATION . PATTERN __pycache__ EXCLUDE)

# QGIS takes a plugin's folder from the ZIP's name, up to its first point.
set(CPACK_PACKAGE_FILE_NAME spatial_potential.${PROJECT_VERSION})
set(POTENTIAL_REPOSITORY_URL file://${PROJECT_BINARY_DIR} CACHE STRING "Where the ZIP and plugins.xml will be served")
file(STRINGS ${PROJECT_SOURCE_DIR}/metadata.txt lines REGEX "=" ENCODING UTF-8)
foreach(line IN LISTS lines)
    string(REGEX MATCH "^([^=]+)=(.*)" line "${line}")
    set(metadata_${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
endforeach()
configure_file(plugins.xml.in ${PROJECT_BINARY_DIR}/plugins.xml @ONLY)

set(CPACK_INCLUDE_TOPLEVEL_DIRECTORY OFF)
set(CPACK_GENERATOR ZIP)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
    list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_SOURCE_DIR}/debian.cmake)
set(CPACK_SOURCE_GENERATOR "")
include(CPack)
