# Gathers the ready plugin in <build>/plugins/spatial_potential, and zips it.
set(folder ${PROJECT_BINARY_DIR}/plugins/spatial_potential)

add_library(spatial_potential_native MODULE provider.cpp)
target_link_libraries(spatial_potential_native PRIVATE potential_processing)
target_compile_definitions(spatial_potential_native PRIVATE POTENTIAL_VERSION="${PROJECT_VERSION}")
# The generator expression stops multi-configuration generators from adding a folder of their own.
set_target_properties(spatial_potential_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY $<1:${folder}>)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(spatial_potential_native PRIVATE LINKER:--as-needed LINKER:--no-undefined LINKER:--exclude-libs,ALL)
endif()
file(GENERATE OUTPUT ${folder}/build.json CONTENT
    "{\"qgis_version\": ${QGIS_VERSION_INT}, \"library\": \"$<TARGET_FILE_NAME:spatial_potential_native>\"}\n")

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py icons/*.svg models/*.model3 i18n/*.qm)
foreach(name IN LISTS files)
    configure_file(${name} ${folder}/${name} COPYONLY)
endforeach()
foreach(name metadata.txt LICENSE)
    configure_file(${PROJECT_SOURCE_DIR}/${name} ${folder}/${name} COPYONLY)
endforeach()

list(APPEND files metadata.txt LICENSE build.json $<TARGET_FILE_NAME:spatial_potential_native>)
list(TRANSFORM files PREPEND spatial_potential/)
string(TOLOWER "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}" platform)
set(zip ${PROJECT_BINARY_DIR}/spatial_potential-${PROJECT_VERSION}-qgis${QGIS_SERIES}-${platform}.zip)
add_custom_target(package
    COMMAND ${CMAKE_COMMAND} -E tar cf ${zip} --format=zip ${files}
    WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/plugins
    DEPENDS spatial_potential_native
    COMMENT "Writing ${zip}")
