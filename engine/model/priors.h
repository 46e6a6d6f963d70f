// What is believed before any sales are seen. With few volumes it steadies the fit, and with many it fades.
//
// Local effects have a penalised-complexity prior, which leans toward none, and away from ranges so short that they
// could not be told from luck:
//
//     log density = -rate sqrt(1 - noise share) - spacing / (2 theta).
//
// The rate is 2, and with few volumes, the correction below for the field's two parameters.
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

/// What AICc charges beyond AIC, in log-likelihood, for the last two of so many parameters.
inline double small_sample_correction(double volumes, double parameters) {
    const auto of = [&](double k) { return k * (k + 1) / (volumes - k - 1); };
    return volumes > parameters + 1 ? of(parameters) - of(parameters - 2) : infinity;
}

class FieldPrior {
public:
    /// Flat.
    FieldPrior() = default;
    FieldPrior(double spacing, Index volumes)
        : spacing_(spacing), rate_(2 + small_sample_correction(std::max(static_cast<double>(volumes), 6.0), 4)) {}

    bool is_flat() const { return spacing_ == 0; }
    double log_density(const Field& field) const {
        return -rate_ * std::sqrt(1 - field.noise_share) - spacing_ / (2 * field.range);
    }

private:
    double spacing_ = 0;
    double rate_ = 0;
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
