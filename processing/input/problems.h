// The doubtful rows among the outlets, for OUTPUT_PROBLEMS.
#pragma once

#include "gpm/notes.h"
#include "host/crs.h"

namespace potential {

/// A list for each field of that layer.
struct Problems {
    Coordinates coordinates;
    gpm::Labels outlets;
    gpm::Labels periods;
    gpm::Labels problems;
    gpm::Labels actions;

    void add(const std::string& outlet, const std::string& period, const Coordinate& at, const std::string& problem,
             const std::string& action);
    void add(const gpm::Outlets& rows, const gpm::Indices& which, const std::string& problem,
             const std::string& action);
    /// The rows that a fit's notes are about. `rows` are those that it was given.
    void add(const gpm::Outlets& rows, const gpm::Notes& notes);
};

}  // namespace potential
