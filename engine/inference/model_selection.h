// Model selection by likelihood: the response's scale, the variance components, each raster's form, and clustering.
#pragma once

#include "inference/multistart.h"

namespace gpm {

/// The log-likelihood ratio at which a richer model is preferred. For the interaction it gives 6% false alarms.
inline constexpr double required_ratio = 3;

/// That ratio, and in a fit with priors, the small-sample correction of AICc for two of its parameters. With one raster
/// it is 12 for twelve volumes, 4.3 for thirty, and 3.1 for two hundred.
double ratio_to_choose(const Problem& problem);

/// The ranges of clustering, in spacings. The wide one tells a town from the country, which a few outlets can show too.
inline constexpr double near_clustering = 0.5;
inline constexpr double wide_clustering = 1.5;

/// A specification, its problem, and the peaks of that problem's surrogate.
struct Search {
    Specification specification;
    Problem problem;
    DecayGrid grid;
    LocalMaxima maxima;

    Search(const Outlets& outlets, Specification chosen, const Options& options, const Bounds& bounds,
           const Progress& progress);
};

/// The search again with its variance components estimated, if it has any.
Search with_variances(const Outlets& outlets, Search search, const Options& options);

/// The best specification for the `usable` outlets, less any whose volume its scale cannot take. It has a term for each
/// of the `clustering` decays.
Search select_model(const Outlets& outlets, const Indices& usable, const std::vector<Decay>& clustering,
                    const Options& options, const Bounds& bounds, Notes& notes, const Progress& progress);

/// The search with a term for clustering, if that raises the potential at `best`, the maximum within `bounds`.
/// With priors, the volumes must not speak against it by three to one; without, it must gain enough.
std::optional<Search> with_clustering(const Outlets& outlets, const Search& search, double spacing,
                                      const Bounds& bounds, const Parameters& best, const Options& options);

}  // namespace gpm
