# Sets OPENBLAS_LIBRARY to the tuned BLAS and LAPACK of the library that is shipped. Each picks its kernels when it runs.

# With no import library to be had for Windows or macOS, one is made from the routines that the engine and its tests call.
set(routines dasum_ ddot_ dgbcon_ dgbtrf_ dgbtrs_ dgecon_ dgels_ dgelsd_ dgemm_ dgemv_ dgeqrf_ dgesdd_ dgesvd_ dgetrf_
    dgetri_ dgetrs_ dlangb_ dlange_ dlansy_ dnrm2_ dorgqr_ dpbtrf_ dpocon_ dpotrf_ dpotri_ dpotrs_ dsyev_ dsyevd_ dsyrk_
    dtrcon_ dtrmm_ dtrmv_ dtrsm_ dtrsv_ dtrtri_ dtrtrs_ ilaenv_)

if(WIN32)
    # Windows reuses any loaded DLL of the same name, such as QGIS's own OpenBLAS. So ours has a name of its own.
    set(dll spatial_potential_openblas_0_3_31.dll)
    configure_file(${tools}/openblas-windows/Library/bin/openblas.dll ${library_folder}/${dll} COPYONLY NO_SOURCE_PERMISSIONS)
    import_from(${dll} OPENBLAS_LIBRARY ${routines} openblas_get_num_threads openblas_set_num_threads)
elseif(APPLE)
    # Every macOS has Accelerate. The OpenBLAS on offer would bring an OpenMP runtime, which can clash with QGIS's.
    list(JOIN routines ", _" names)
    set(OPENBLAS_LIBRARY ${PROJECT_BINARY_DIR}/libAccelerate.tbd)
    file(CONFIGURE OUTPUT ${OPENBLAS_LIBRARY} CONTENT "--- !tapi-tbd
tbd-version: 4
targets: [ arm64-macos ]
install-name: '/System/Library/Frameworks/Accelerate.framework/Versions/A/Accelerate'
exports:
  - targets: [ arm64-macos ]
    symbols: [ _${names} ]
...
")
else()
    # Debian's serial build is not safe to call from several threads.
    find_library(OPENBLAS_ARCHIVE libopenblas.a PATH_SUFFIXES openblas-pthread NO_DEFAULT_PATH
        PATHS ${OPENBLAS_ROOT}/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE} REQUIRED)
    set(OPENBLAS_LIBRARY ${OPENBLAS_ARCHIVE} -l:libgfortran.a
        $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-l:libquadmath.a>)
endif()
