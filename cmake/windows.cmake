# What every program for Windows is linked with, in place of the slower parts that it would get by default.

# Threads that allocate at once wait for each other in the system's heap. mimalloc serves this library's `new` alone.
build_dependency(mimalloc -DMI_OVERRIDE=OFF -DMI_BUILD_SHARED=OFF -DMI_BUILD_OBJECT=OFF -DMI_BUILD_TESTS=OFF
    -DMI_INSTALL_TOPLEVEL=ON)
file(CONFIGURE OUTPUT new.cpp CONTENT "#include <mimalloc-new-delete.h>\n")
add_library(allocator OBJECT ${PROJECT_BINARY_DIR}/new.cpp)
target_include_directories(allocator SYSTEM PRIVATE ${dependencies}/include)
add_compile_definitions("ARMA_ALIEN_MEM_ALLOC_FUNCTION=::operator new" "ARMA_ALIEN_MEM_FREE_FUNCTION=::operator delete")

# MinGW's mathematics runs on the old x87 unit, and zig's memset goes byte by byte. MinGW's _fpreset would give a test's
# main thread more x87 precision than the others have, which shows in OpenBLAS's norms.
import_from(ucrtbase.dll c_runtime _fpreset ceil cos exp exp2 floor fmod ldexp log log10 memcmp memcpy memmove memset
    round sin tan)

link_libraries($<TARGET_OBJECTS:allocator> ${dependencies}/lib/libmimalloc-static.a psapi bcrypt ${c_runtime})
configure_file(${POTENTIAL_SOURCES}/mimalloc/debian/copyright ${library_folder}/mimalloc.txt COPYONLY)
configure_file(${tools}/zig/lib/zig/libc/mingw/COPYING ${library_folder}/mingw-w64.txt COPYONLY)
