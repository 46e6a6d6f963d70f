// Binds this library's BLAS and LAPACK calls to the OpenBLAS that it links. Linux would bind them to the first library
// in QGIS that has their names, which may be the reference one, many times slower. These definitions are private to
// this library, so the linker takes them instead, and each passes its call on.
#include <dlfcn.h>

#include <boost/preprocessor/repetition/enum_params.hpp>

extern "C" int openblas_get_num_threads();

namespace {

void* in_openblas(const char* name) {
    Dl_info found{};
    dladdr(reinterpret_cast<void*>(&openblas_get_num_threads), &found);
    return dlsym(dlopen(found.dli_fname, RTLD_LAZY | RTLD_NOLOAD), name);
}

}  // namespace

/// Fortran passes each argument as a pointer. For LAPACK, the count includes a length for each text.
#define FORWARD(Result, name, count)                                                      \
    extern "C" Result name(BOOST_PP_ENUM_PARAMS(count, void* a)) {                        \
        static const auto target = reinterpret_cast<decltype(&name)>(in_openblas(#name)); \
        return target(BOOST_PP_ENUM_PARAMS(count, a));                                    \
    }

FORWARD(double, dasum_, 3)
FORWARD(double, ddot_, 5)
FORWARD(double, dnrm2_, 3)
FORWARD(void, dgemv_, 11)
FORWARD(void, dtrmv_, 8)
FORWARD(void, dtrsv_, 8)
FORWARD(void, dgemm_, 13)
FORWARD(void, dsyrk_, 10)
FORWARD(void, dtrmm_, 11)
FORWARD(void, dtrsm_, 11)

FORWARD(void, dgeqrf_, 8)
FORWARD(void, dgesdd_, 15)
FORWARD(void, dgesvd_, 16)
FORWARD(void, dgetrf_, 6)
FORWARD(void, dgetri_, 7)
FORWARD(double, dlansy_, 8)
FORWARD(void, dorgqr_, 9)
FORWARD(void, dpbtrf_, 7)
FORWARD(void, dpocon_, 10)
FORWARD(void, dpotrf_, 6)
FORWARD(void, dpotri_, 6)
FORWARD(void, dsyev_, 11)
FORWARD(void, dsyevd_, 13)
FORWARD(void, dtrtri_, 8)
