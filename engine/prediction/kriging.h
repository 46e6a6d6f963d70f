// Simple kriging. With C the covariance of the residuals r at unit variance, l the latent share of it, and c the
// latent field's correlations between a place and the outlets,
//
//     mean = l c' C⁻¹ r        relative variance = 1 - l c' C⁻¹ c,  as a share of the latent variance.
#pragma once

#include "base/cache.h"
#include "base/lists.h"
#include "covariance/solver.h"
#include "prediction/moment_kernels.h"
#include "prediction/patches.h"
#include "spatial/nearest.h"

namespace gpm {

/// The work that kriging may spare itself. By default, none.
struct Shortcuts {
    tuning::PatchResolution patches;
    double lattice = 0;    ///< If above 0, values are interpolated from a lattice of this step.
    bool variance = true;  ///< If false, every relative variance is given as 1.
};

/// Kriges many sets of residuals at once. Sets with the same covariance share all but one product.
template <class T>
class Kriging {
public:
    /// A column of `residuals` and one of the `covariances` per set.
    Kriging(const Points& outlets, const Values& noise, const std::vector<CovarianceParameters>& covariances,
            const arma::mat& residuals, const Shortcuts& shortcuts, const Progress& progress);

    /// For each strip of places, a strip per set and then a strip per distinct covariance.
    class Result {
    public:
        /// At one place. Those of the rest of its strip follow.
        T* mean(Index place, Index set) { return cell(place, kriging_->row_of_[set]); }
        T* relative_variance(Index place, Index set) {
            return cell(place, kriging_->row_of_.size() + kriging_->covariances_.of[set]);
        }
        /// Takes the patches' error off the strip that starts at `first`, given the `exact` values of one set there.
        void correct(Index first, Index control, const kernels::Kriged<double>& exact);

    private:
        friend class Kriging;
        T* cell(Index place, Index row) {
            return &strips_[(place / kernels::strip * kriging_->rows() + row) * kernels::strip +
                            place % kernels::strip];
        }

        const Kriging* kriging_ = nullptr;
        arma::Col<T> strips_;
    };

    Result at(std::span<const Point> places) const;
    /// How many places to ask for at a time.
    Index chunk_size() const;

private:
    /// One patch, ready for every covariance.
    struct System {
        Points sources;
        Values offsets;
        std::vector<std::vector<T>> inverse_factors;
        std::vector<std::vector<T>> weights;
    };

    Result blank_result(Index places) const;
    Result krige(std::span<const Point> places) const;
    System solve(const Box& patch) const;
    std::shared_ptr<const System> system_of(const Box& patch) const;
    void krige_strip(const System& system, std::span<const Point> places, arma::Col<T>& scratch, T* out) const;
    void add_share(const Patches::Share& share, std::span<const Point> places, T* totals) const;
    Index rows() const { return row_of_.size() + covariances_.values.size(); }

    Shortcuts shortcuts_;
    Nearest cusps_;  // The outlets, if there is a lattice.
    Patches patches_;
    Distinct<CovarianceParameters> covariances_;
    std::vector<Indices> sets_of_;  // For each covariance.
    CovarianceParameters typical_covariance_;
    Indices row_of_;
    arma::mat running_sums_;  // Of the weighted residuals in the patches' order: a row per set.
    Progress progress_;
    System whole_;
    mutable Cache<std::array<double, 6>, System> recent_;
};

}  // namespace gpm
