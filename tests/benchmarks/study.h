#pragma once

#include <functional>
#include <iomanip>
#include <iostream>

#include "gpm/core.h"

namespace gpm::test {

struct StudyPart {
    std::string name;
    std::function<void(Index)> print;  ///< Given the number of towns.
};

/// A study's `main`. The arguments are the number of towns, and the one part to run.
inline int run_study(int argc, char* argv[], const std::vector<StudyPart>& parts) try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    std::cout << std::fixed << std::setprecision(1);
    for (const StudyPart& part : parts) {
        if (arguments.size() < 2 || arguments[1] == part.name)
            part.print(arguments.empty() ? 200 : std::stoul(arguments[0]));
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}

}  // namespace gpm::test
