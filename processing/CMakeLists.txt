# The Processing algorithms. They see the engine's public headers alone.
find_package(GDAL REQUIRED)
find_path(QGIS_INCLUDE_DIR qgsconfig.h PATH_SUFFIXES qgis REQUIRED)
find_library(QGIS_CORE_LIBRARY qgis_core REQUIRED)

file(STRINGS ${QGIS_INCLUDE_DIR}/qgsconfig.h line REGEX "^#define VERSION_INT ")
string(REGEX MATCH "([0-9])([0-9][0-9])([0-9][0-9])" found "${line}")
math(EXPR minor "1${CMAKE_MATCH_2} - 100")
math(EXPR patch "1${CMAKE_MATCH_3} - 100")
set(QGIS_VERSION "${CMAKE_MATCH_1}.${minor}.${patch}" PARENT_SCOPE)
set(QGIS_VERSION_INT ${found} PARENT_SCOPE)

# QGIS 4 is on Qt 6. QGIS 3 is on Qt 5, unless its library names the other.
file(STRINGS ${QGIS_CORE_LIBRARY} qt6 REGEX "Qt6Core" LIMIT_COUNT 1 LIMIT_INPUT 10000000)
if(POTENTIAL_QT6 OR qt6 OR found GREATER_EQUAL 40000)
    find_package(Qt6 REQUIRED COMPONENTS Core Core5Compat Gui Network Sql Widgets Xml)
    set(qt Qt6::Core5Compat)
else()
    find_package(Qt5 5.15 REQUIRED COMPONENTS Core Gui Network Sql Widgets Xml)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(potential_processing STATIC ${sources})
target_include_directories(potential_processing PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(potential_processing SYSTEM PUBLIC ${QGIS_INCLUDE_DIR})
target_compile_definitions(potential_processing PUBLIC QT_NO_DEPRECATED_WARNINGS)
# An upgraded QGIS's headers can be older than the last build, so the version itself must set off a new one.
target_compile_definitions(potential_processing PUBLIC POTENTIAL_QGIS=${found})
target_link_libraries(potential_processing PUBLIC
    gpm ${QGIS_CORE_LIBRARY} GDAL::GDAL Qt::Core Qt::Gui Qt::Network Qt::Sql Qt::Widgets Qt::Xml ${qt})
target_precompile_headers(potential_processing PRIVATE
    <qgsgeometry.h> <qgsprocessingalgorithm.h> <qgsprocessingcontext.h> <qgsprocessingfeedback.h> <qgsvectorlayer.h>)
