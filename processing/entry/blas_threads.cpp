// As it loads, OpenBLAS starts a thread for each core, unless the environment tells it otherwise. oneTBB owns all our
// threads, and the environment is QGIS's. So the linker sends this library's calls of getenv here (--wrap).
#ifdef __linux__
#include <cstring>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names
extern "C" const char* __real_getenv(const char* name);

extern "C" const char* __wrap_getenv(const char* name) {
    return std::strcmp(name, "OPENBLAS_NUM_THREADS") == 0 ? "1" : __real_getenv(name);
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
#endif
