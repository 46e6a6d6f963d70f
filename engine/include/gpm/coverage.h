// Who is near an outlet, and where new ones would serve the most. It needs no sales.
#pragma once

#include "gpm/catchments.h"

namespace gpm {

/// Of a candidate and a place that it would serve better than today's outlets do.
inline constexpr Index max_coverage_pairs = 200'000'000;
inline constexpr Index max_coverage_count = 1000;

/// The maximal covering problem, and the p-median problem.
enum class CoverageObjective { most_people, least_distance };

struct CoverageRequest {
    Points outlets;  ///< Today's. There is at least one.
    Residents residents;
    Points candidates;
    double radius = 0;
    Index count = 0;
    CoverageObjective objective = CoverageObjective::most_people;
    /// Whether an even sample of the candidates will do where they are very many, as a grid's cells are.
    bool may_thin = false;
    const Streets* streets = nullptr;
};

struct Service {
    Values distances;          ///< From each place to its nearest outlet. Infinite if there is no way.
    double covered = 0;        ///< The people within the radius.
    double mean_distance = 0;  ///< Of those who have a way.
};

struct Coverage {
    /// Among the candidates, each the best to add to those before it. Fewer than were asked for, if no other helps.
    Indices sites;
    /// For each of those: whom it brings within reach, after those before it. For the least distance, whose nearest
    /// outlet it becomes.
    Values people;
    Service before;
    Service after;
    Index candidates = 0;  ///< How many were tried.
};

Coverage cover(const CoverageRequest& request, const Progress& progress = {});

/// For each outlet, the places within the radius. The streets may be null.
std::vector<Indices> within_reach(const Points& outlets, const Points& places, double radius, const Streets* streets,
                                  const Progress& progress = {});

}  // namespace gpm
