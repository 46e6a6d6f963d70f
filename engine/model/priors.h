// What is believed before any sales are seen. With few volumes it steadies the fit, and with many it fades.
//
// Local effects have a penalised-complexity prior, which leans toward none, and away from ranges so short that they
// could not be told from luck:
//
//     log density = -2 sqrt(1 - noise share) - spacing / (2 theta).
//
// A coefficient has Student's t law. Its centre and SD are for a standardised column, in SDs of the response.
#pragma once

#include "gpm/fit.h"

namespace gpm {

/// The published model has none, and neither has any other whose rasters are taken as given.
inline bool uses_priors(const Options& options) {
    return options.priors && options.learn_forms && options.intercept;
}

/// Where the test finds no interaction, this share of a plan's outcomes has none. At even prior odds, a p-value over
/// 0.05 leaves at least that chance of none.
inline constexpr double null_share = 0.25;

struct FieldPrior {
    double spacing = 0;  ///< With 0, the prior is flat.

    bool is_flat() const { return spacing == 0; }
    double log_density(const Field& field) const {
        return is_flat() ? 0 : -2 * std::sqrt(1 - field.noise_share) - spacing / (2 * field.range);
    }
};

struct TermPrior {
    /// Tails this heavy leave a strong effect nearly as the data have it.
    static constexpr double degrees = 4;

    double centre = 0;
    double sd = infinity;

    double scale() const { return sd * std::sqrt(1 - 2 / degrees); }
};

/// For one of these terms. All the rasters together are expected to explain little, and clustering to help.
inline TermPrior prior_of(const Term& term, const std::vector<Term>& terms) {
    const auto alike = static_cast<double>(
        std::count_if(terms.begin(), terms.end(), [&](const Term& other) { return other.kind == term.kind; }));
    switch (term.kind) {
        case Term::Kind::covariate:
            return {0, 0.3 / std::sqrt(alike)};
        case Term::Kind::clustering:
            return {0.2 / alike, 0.2};
        case Term::Kind::number:
        case Term::Kind::age:
            return {0, 0.7};
        case Term::Kind::intercept:
        case Term::Kind::category:  // These are random effects already.
            break;
    }
    return {};
}

}  // namespace gpm
