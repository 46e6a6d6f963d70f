# The mathematics, with no Qt, QGIS or GDAL. Only include/gpm is public.
find_package(TBB CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)
find_path(ARMADILLO_INCLUDE_DIR armadillo REQUIRED)
find_path(BOOST_INCLUDE_DIR boost/math/tools/minima.hpp REQUIRED)
find_path(FAST_FLOAT_INCLUDE_DIR fast_float/fast_float.h REQUIRED)
find_path(JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)
find_path(NANOFLANN_INCLUDE_DIR nanoflann.hpp REQUIRED)
find_path(NLOPT_INCLUDE_DIR nlopt.h REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)

# What the engine's own sources, and its tests, are built with.
add_library(gpm_internals INTERFACE)
target_include_directories(gpm_internals INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(gpm_internals SYSTEM INTERFACE
    ${ARMADILLO_INCLUDE_DIR} ${BOOST_INCLUDE_DIR} ${FAST_FLOAT_INCLUDE_DIR} ${JSON_INCLUDE_DIR} ${NANOFLANN_INCLUDE_DIR}
    ${NLOPT_INCLUDE_DIR})
target_compile_definitions(gpm_internals INTERFACE
    ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_OPENMP ARMA_DONT_USE_HDF5 ARMA_DONT_USE_SUPERLU ARMA_DONT_USE_ARPACK
    ARMA_WARN_LEVEL=0
    BOOST_MATH_PROMOTE_DOUBLE_POLICY=false)  # A long double is another thing on each platform.
target_link_libraries(gpm_internals INTERFACE TBB::tbb hwy::hwy ${NLOPT_LIBRARY} ${OPENBLAS_LIBRARY})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(gpm STATIC ${sources})
target_include_directories(gpm PUBLIC include)
target_link_libraries(gpm PRIVATE gpm_internals)
target_precompile_headers(gpm PRIVATE <armadillo> <functional> <optional> <span>)
if(NOT MSVC)
    target_compile_options(gpm PRIVATE -fno-math-errno)
endif()

if(POTENTIAL_SANITIZE)
    # Instrumented kernels take minutes to compile for each instruction set, so only AVX2 and plain scalars are.
    target_compile_definitions(gpm_internals INTERFACE
        HWY_BROKEN_EMU128=1 "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL)")
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
    # GCC 12 crashes on the kernels for SVE, so they use NEON, which every such processor has.
    target_compile_definitions(gpm_internals INTERFACE "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
endif()

# Highway includes the kernels once per instruction set, and blas.cpp's declarations clash with Armadillo's.
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_kernels.cpp)
set_source_files_properties(${kernels} linalg/blas.cpp
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
