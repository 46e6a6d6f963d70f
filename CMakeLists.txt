cmake_minimum_required(VERSION 3.22)

file(STRINGS metadata.txt version_line REGEX "^version=")
string(REPLACE "version=" "" version "${version_line}")
project(spatial_potential VERSION ${version} LANGUAGES CXX)

option(POTENTIAL_PLUGIN "Build the QGIS plugin, and not the engine alone" ON)
option(POTENTIAL_STATIC "Link the dependencies in, and not the system's shared ones" ${POTENTIAL_PLUGIN})
option(POTENTIAL_TESTS "Build the engine's tests and the benchmarks" OFF)
option(POTENTIAL_WERROR "Treat compiler warnings as errors" OFF)
option(POTENTIAL_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(POTENTIAL_FUZZ "Link the fuzz targets with libFuzzer; needs Clang" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# The library exports its C interface alone.
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

if(MSVC)
    add_compile_options(/W3 /we4061 /we4062 /utf-8 /bigobj $<$<BOOL:${POTENTIAL_WERROR}>:/WX>)
    add_compile_definitions(NOMINMAX _USE_MATH_DEFINES)
else()
    # Designated initialisers leave members at their defaults on purpose.
    add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${POTENTIAL_WERROR}>:-Werror>)
    add_compile_options(-Werror=switch -Werror=switch-enum)  # A new enumerator must be handled, even beside a default.
    if(CMAKE_UNITY_BUILD AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
        add_compile_options(-Wno-subobject-linkage)  # It takes each batched source for a header.
    endif()
    if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 14)
        add_compile_options(-Wno-maybe-uninitialized)  # It fires inside Armadillo.
    endif()
    string(REPLACE "-O3" "-O2 -ftree-vectorize" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()
if(POTENTIAL_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -O1 -g1 -UNDEBUG)
    add_compile_options(
        $<$<CXX_COMPILER_ID:Clang>:-fsanitize-ignorelist=${PROJECT_SOURCE_DIR}/tests/sanitizer-ignore.txt>)
    add_link_options(-fsanitize=address,undefined)
endif()
if(POTENTIAL_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# The plugin is gathered here. plugin/native.py looks for the library in a folder that is named after the platform.
set(plugin_folder ${PROJECT_BINARY_DIR}/plugins/spatial_potential)
string(TOLOWER "${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}" platform)
string(REPLACE windows win platform ${platform})
set(library_folder ${plugin_folder}/lib/${platform})

if(POTENTIAL_STATIC)
    include(cmake/dependencies.cmake)
endif()
add_subdirectory(engine)
if(POTENTIAL_PLUGIN)
    add_subdirectory(processing)
    add_subdirectory(plugin)
endif()
if(POTENTIAL_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
