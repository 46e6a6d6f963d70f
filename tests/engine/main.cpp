#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include "linalg/blas.h"

int main(int argc, char* argv[]) {
    const gpm::blas::SingleThread guard;
    return Catch::Session().run(argc, argv);
}
