# What all the platforms share. scripts/cross-build.sh fills the folder of tools.
set(tools $ENV{POTENTIAL_TOOLS})
set(CMAKE_FIND_ROOT_PATH ${tools}/headers)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_INCLUDE_PATH /include)

# zig is Clang with the C and C++ runtimes of Windows and macOS. It cannot precompile headers as CMake asks.
macro(use_zig target)
    set(CMAKE_C_COMPILER ${tools}/zig/bin/zig cc -target ${target} ${ARGN})
    set(CMAKE_CXX_COMPILER ${tools}/zig/bin/zig c++ -target ${target} ${ARGN})
    set(CMAKE_AR llvm-ar CACHE STRING "")
    set(CMAKE_RANLIB llvm-ranlib CACHE STRING "")
    set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
    set(CMAKE_C_FLAGS_INIT -g0)
    # Boost 1.74 uses classes that this C++ library has dropped.
    set(CMAKE_CXX_FLAGS_INIT "-g0 -DBOOST_NO_CXX98_FUNCTION_BASE")
endmacro()
