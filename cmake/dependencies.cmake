# Builds oneTBB, Highway and NLopt as static libraries, from Debian's sources and with their own CMake files. Debian
# ships them only as shared ones, which a stock QGIS lacks.
set(dependencies ${PROJECT_BINARY_DIR}/dependencies)
set(POTENTIAL_SOURCES ${PROJECT_BINARY_DIR}/sources CACHE PATH "Where the dependencies' sources are unpacked")

function(run_quietly)
    execute_process(COMMAND ${ARGV} OUTPUT_VARIABLE log ERROR_VARIABLE log RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "${ARGV}\n${log}")
    endif()
endfunction()

# Sets the variable to an import library for these functions of a DLL.
function(import_from dll variable)
    list(JOIN ARGN "\n" names)
    set(stem ${dependencies}/${dll})
    file(CONFIGURE OUTPUT ${stem}.def CONTENT "EXPORTS\n${names}\n")
    if(${stem}.def IS_NEWER_THAN ${stem}.a)
        run_quietly(llvm-dlltool -m i386:x86-64 -D ${dll} -d ${stem}.def -l ${stem}.a)
    endif()
    set(${variable} ${stem}.a PARENT_SCOPE)
endfunction()

function(build_dependency name)
    set(folder ${dependencies}/build/${name})
    if(EXISTS ${folder}/install_manifest.txt)
        return()
    endif()
    message(STATUS "Building ${name}")
    if(NOT EXISTS ${POTENTIAL_SOURCES}/${name})
        run_quietly(${PROJECT_SOURCE_DIR}/scripts/fetch-debian.sh ${POTENTIAL_SOURCES} ${name})
    endif()
    run_quietly(${CMAKE_COMMAND} -S ${POTENTIAL_SOURCES}/${name} -B ${folder} -G Ninja
        -DCMAKE_TOOLCHAIN_FILE=${CMAKE_TOOLCHAIN_FILE} -DCMAKE_BUILD_TYPE=Release -DBUILD_SHARED_LIBS=OFF
        -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DCMAKE_INSTALL_PREFIX=${dependencies} -DCMAKE_INSTALL_LIBDIR=lib ${ARGN})
    run_quietly(${CMAKE_COMMAND} --build ${folder} --target install)
endfunction()

# Without these, oneTBB would look for parts of itself among the host's libraries, and export its names from a DLL.
set(tbb_definitions "-D__TBB_DYNAMIC_LOAD_ENABLED=0 -D__TBB_WEAK_SYMBOLS_PRESENT=0 -D__TBB_detail__export_H -DTBB_EXPORT=")
build_dependency(onetbb -DTBB_TEST=OFF -DTBB_STRICT=OFF -DTBBMALLOC_BUILD=OFF -DTBB_ENABLE_IPO=OFF
    -DTBB_DISABLE_HWLOC_AUTOMATIC_SEARCH=ON "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG ${tbb_definitions}")
build_dependency(highway -DBUILD_TESTING=OFF -DHWY_ENABLE_TESTS=OFF -DHWY_ENABLE_EXAMPLES=OFF -DHWY_ENABLE_CONTRIB=OFF)
build_dependency(nlopt -DNLOPT_CXX=OFF -DNLOPT_PYTHON=OFF -DNLOPT_OCTAVE=OFF -DNLOPT_MATLAB=OFF -DNLOPT_GUILE=OFF
    -DNLOPT_SWIG=OFF)
# The vector mathematics is a header among Highway's extras, whose sorting routines take minutes to compile.
file(COPY ${POTENTIAL_SOURCES}/highway/hwy/contrib/math/math-inl.h DESTINATION ${dependencies}/include/hwy/contrib/math)

find_package(Threads REQUIRED)
set(TBB_DIR ${dependencies}/lib/cmake/TBB)
set(hwy_DIR ${dependencies}/lib/cmake/hwy)
set(NLOPT_INCLUDE_DIR ${dependencies}/include)
set(NLOPT_LIBRARY ${dependencies}/lib/libnlopt.a)

include(${CMAKE_CURRENT_LIST_DIR}/blas.cmake)
if(WIN32)
    include(${CMAKE_CURRENT_LIST_DIR}/windows.cmake)
endif()

# The terms of all that is compiled into the library, as Debian states them.
function(copy_licences folder)
    foreach(name onetbb highway nlopt)
        configure_file(${POTENTIAL_SOURCES}/${name}/debian/copyright ${folder}/${name}.txt COPYONLY)
    endforeach()
    foreach(package libopenblas-pthread-dev libarmadillo-dev libnanoflann-dev nlohmann-json3-dev libfast-float-dev
            libfmt-dev libboost-dev libstdc++6)
        configure_file(/usr/share/doc/${package}/copyright ${folder}/${package}.txt COPYONLY)
    endforeach()
    foreach(name Apache-2.0 GPL-3 LGPL-2.1)
        configure_file(/usr/share/common-licenses/${name} ${folder}/${name}.txt COPYONLY)
    endforeach()
endfunction()
