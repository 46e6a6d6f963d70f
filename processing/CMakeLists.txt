# The Processing algorithms. They see the engine's public headers alone.
find_package(Qt5 5.15 REQUIRED COMPONENTS Core Gui Network Sql Widgets Xml)
find_package(GDAL REQUIRED)
find_path(QGIS_INCLUDE_DIR qgsconfig.h PATH_SUFFIXES qgis REQUIRED)
find_library(QGIS_CORE_LIBRARY qgis_core REQUIRED)

file(STRINGS ${QGIS_INCLUDE_DIR}/qgsconfig.h line REGEX "^#define VERSION_INT ")
string(REGEX MATCH "([0-9])([0-9][0-9])([0-9][0-9])" found "${line}")
math(EXPR minor "1${CMAKE_MATCH_2} - 100")
set(QGIS_SERIES "${CMAKE_MATCH_1}.${minor}" PARENT_SCOPE)
set(QGIS_VERSION_INT ${found} PARENT_SCOPE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(potential_processing STATIC ${sources})
target_include_directories(potential_processing PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(potential_processing SYSTEM PUBLIC ${QGIS_INCLUDE_DIR})
target_compile_definitions(potential_processing PUBLIC QT_NO_DEPRECATED_WARNINGS)
target_link_libraries(potential_processing PUBLIC
    gpm ${QGIS_CORE_LIBRARY} GDAL::GDAL Qt5::Core Qt5::Gui Qt5::Network Qt5::Sql Qt5::Widgets Qt5::Xml)
target_precompile_headers(potential_processing PRIVATE
    <qgsgeometry.h> <qgsprocessingalgorithm.h> <qgsprocessingcontext.h> <qgsprocessingfeedback.h> <qgsvectorlayer.h>)
