# The library: the algorithms behind the C interface of include/. They see the engine's public headers alone.
find_path(FMT_INCLUDE_DIR fmt/format.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(spatial_potential MODULE ${sources})
target_include_directories(spatial_potential PRIVATE . include)
target_include_directories(spatial_potential SYSTEM PRIVATE
    ${BOOST_INCLUDE_DIR} ${FAST_FLOAT_INCLUDE_DIR} ${FMT_INCLUDE_DIR} ${JSON_INCLUDE_DIR})
target_compile_definitions(spatial_potential PRIVATE FMT_HEADER_ONLY)
target_link_libraries(spatial_potential PRIVATE gpm)
target_precompile_headers(spatial_potential PRIVATE <fmt/format.h> <nlohmann/json.hpp> <regex>)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(spatial_potential PRIVATE -static-libstdc++ LINKER:--no-undefined LINKER:--gc-sections
        LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/entry/exports.map LINKER:--wrap=getenv)
elseif(MINGW)
    target_link_options(spatial_potential PRIVATE LINKER:--out-implib,unused.lib)  # Else it lands among the plugin's files.
endif()
target_link_options(spatial_potential PRIVATE $<$<CONFIG:Release>:-s>)
