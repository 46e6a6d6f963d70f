// Catch2 of either version, and the model's formulas written out densely, to test against.
#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
using Catch::Approx;
#else
#include <catch2/catch.hpp>
#endif

#include <armadillo>
#include <numbers>

#include "base/lists.h"
#include "base/random.h"
#include "engine/towns.h"
#include "gpm/parameters.h"
#include "gpm/siting.h"
#include "linalg/dense.h"

namespace gpm::test {

/// Matches an error's message.
inline auto says(const std::string& words) {
    return Catch::Matchers::Predicate<std::string>(
        [words](const std::string& message) { return message.find(words) != std::string::npos; },
        "contains \"" + words + "\"");
}

inline Points scattered(Index count, double side) {
    Random random(7, Stream::town);
    Points places(count);
    for (Point& place : places) place = {random.uniform(0, side), random.uniform(0, side)};
    return places;
}

inline Values equal_noise(const Points& places) {
    return each(places, [](const Point&) { return 1.0; });
}

/// No draws and no p-value.
inline Options quick(Options options = {}) {
    options.uncertainty = Uncertainty::kriging;
    options.diagnose = false;
    options.learn_forms = false;
    return options;
}

/// Every `step`-th cell of the town.
inline Sites cells_of(const Town& town, Index step = 1) {
    Sites sites{.covariates = {{}, {}}};
    const Index side = town.density.rows;
    for (Index cell = 0; cell < side * side; cell += step) {
        const Index row = cell / side;
        sites.places.push_back({(real(cell % side) + 0.5) * town.pixel, (real(side - row) - 0.5) * town.pixel});
        sites.covariates[0].push_back(town.density.cells[cell]);
        sites.covariates[1].push_back(town.closeness.cells[cell]);
    }
    return sites;
}

inline double largest_ratio_gap(const Values& a, const Values& b) {
    return arma::abs(arma::vec(a) / arma::vec(b) - 1).max();
}

inline std::vector<Correlation> every_correlation() {
    return each(first_indices(correlation_names().size()), [](Index k) { return static_cast<Correlation>(k); });
}

inline double plain_correlation(Correlation kind, double h) {
    switch (kind) {
        case Correlation::exponential:
            return std::exp(-h);
        case Correlation::matern32:
            return (1 + h) * std::exp(-h);
        case Correlation::matern52:
            return (1 + h + h * h / 3) * std::exp(-h);
        case Correlation::gaussian:
            return std::exp(-h * h);
        case Correlation::spherical:
            return h < 1 ? 1 - 1.5 * h + 0.5 * h * h * h : 0;
    }
    return unknown;
}

inline arma::mat plain_covariance(const Points& places, const Parameters& p) {
    arma::mat covariance(places.size(), places.size());
    for (Index i = 0; i < places.size(); ++i) {
        for (Index j = 0; j < places.size(); ++j) {
            covariance(i, j) = p.latent_variance() *
                               plain_correlation(p.field.correlation, distance(places[i], places[j]) / p.field.range);
        }
    }
    return covariance + p.noise_variance() * arma::eye(arma::size(covariance));
}

/// g at each outlet.
inline Values plain_factors(const Points& places, const Parameters& p, const Values& attractiveness = {}) {
    Values factors;
    for (Index i = 0; i < places.size(); ++i) {
        double total = 0;
        for (Index j = 0; j < places.size(); ++j) {
            const double pull =
                attractiveness.empty() ? 1 : std::pow(attractiveness[j] / attractiveness[i], p.decay.power);
            total += pull * std::exp(-std::pow(distance(places[i], places[j]) / p.decay.range, p.decay.shape));
        }
        factors.push_back(std::pow(total, p.strength));
    }
    return factors;
}

/// The intercept and a town's two covariates, rescaled, at the observed outlets.
inline arma::mat plain_columns(const Fit& fit) {
    arma::mat columns(fit.outlets.size(), 1, arma::fill::ones);
    for (const Covariate& covariate : fit.outlets.covariates) {
        const arma::vec values = covariate.values;
        columns = arma::join_rows(columns, (values - values.min()) / (values.max() - values.min()));
    }
    return columns.rows(arma::conv_to<arma::uvec>::from(fit.observed));
}

inline double plain_log_likelihood(const Fit& fit, const Parameters& p) {
    const arma::vec y = pick(fit.outlets.volumes, fit.observed);
    const arma::vec g = pick(plain_factors(fit.outlets.places, p), fit.observed);
    const arma::vec rest = (fit.logarithmic ? arma::vec(arma::log(y / g)) : arma::vec(y / g)) -
                           plain_columns(fit) * arma::vec(p.coefficients);
    const arma::mat covariance = plain_covariance(pick(fit.outlets.places, fit.observed), p);
    return -arma::accu(arma::log(fit.logarithmic ? y : g)) - 0.5 * arma::log_det_sympd(covariance) -
           0.5 * arma::dot(rest, arma::solve(covariance, rest)) - 0.5 * real(y.size()) * std::log(2 * std::numbers::pi);
}

}  // namespace gpm::test
