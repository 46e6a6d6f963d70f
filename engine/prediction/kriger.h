#pragma once

#include "algebra/algebra.h"
#include "core/cache.h"
#include "core/lists.h"
#include "prediction/patches.h"

namespace gpm {

/// Simple kriging of many sets of residuals at once. Sets with the same field share all but one product.
template <class T>
class Kriger {
public:
    /// A column of `residuals` and one of the `fields` per set.
    Kriger(const Points& outlets, const Variety<Field>& fields, const arma::mat& residuals, Fineness fineness,
           const Progress& progress);

    /// For each strip of places, a strip per set and then a strip per distinct field.
    class Result {
    public:
        T* mean(Index strip_index, Index set);
        /// The kriging variance as a share of the latent variance.
        T* unexplained(Index strip_index, Index set);
        /// Takes better values for the first `count` places of one set. Its error is taken off every set, as far as
        /// that set's field is like its own.
        void correct(Index strip_index, Index set, Index count, const double* means, const double* shares);

    private:
        friend class Kriger;
        const Kriger* kriger_ = nullptr;
        arma::Col<T> strips_;
    };

    Result at(std::span<const Point> places) const;
    /// How many places to ask for at a time.
    Index chunk_size() const;

private:
    /// One patch, ready for every field.
    struct System {
        Points sources;
        Values lifts;
        std::vector<std::vector<T>> inverse_factors;
        std::vector<std::vector<T>> weights;
    };

    System solve(const Box& patch) const;
    std::shared_ptr<const System> system_of(const Box& patch) const;
    void krige_strip(const System& system, std::span<const Point> places, arma::Col<T>& scratch, T* out) const;
    void add_share(const Patches::Share& share, std::span<const Point> places, T* totals) const;
    Index rows() const { return row_of_.size() + fields_.size(); }

    Patches patches_;
    std::vector<Field> fields_;
    std::vector<Indices> sets_of_;  // For each field.
    Field typical_field_;
    Indices field_of_;
    Indices row_of_;
    arma::mat running_sums_;  // Of the residuals in the patches' order: a row per set.
    Progress progress_;
    System whole_;
    mutable Cache<std::array<double, 6>, System> recent_;
};

}  // namespace gpm
