#include "inference/likelihood.h"

#include <boost/math/tools/minima.hpp>
#include <numbers>

#include "base/tuning.h"

namespace gpm {
namespace {

/// Seven nodes interpolate a unit of strength to about 1e-5. An odd count puts a node at 0 in [-1, 1].
Index node_count(Interval strengths) {
    const double width = strengths.high - strengths.low;
    if (width == 0) return 1;
    return width > 1 ? 11 : (width > 0.2 ? 7 : 5);
}

/// Chebyshev-Lobatto points from 0 to 1.
const Values& unit_nodes(Index count) {
    static const std::vector<Values> tables = [] {
        std::vector<Values> all(12, Values{0});
        for (Index n = 2; n < all.size(); ++n) {
            for (Index k = 1; k < n; ++k)
                all[n].push_back(square(std::sin(std::numbers::pi / 2 * real(k) / real(n - 1))));
        }
        return all;
    }();
    return tables[count];
}

std::vector<StrengthCurve> additive_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                           Interval strengths) {
    const Gls::Parts parts = gls.split(arma::join_rows(volumes, index));
    const Index count = volumes.n_cols;
    const arma::mat cross = parts.residuals.head_cols(count).t() * parts.residuals.tail_cols(index.n_cols);
    arma::vec own(parts.residuals.n_cols);
    for (Index c = 0; c < own.size(); ++c) own[c] = arma::dot(parts.residuals.col(c), parts.residuals.col(c));
    std::vector<StrengthCurve> curves;
    curves.reserve(cross.size());
    for (Index v = 0; v < count; ++v) {
        for (Index c = 0; c < index.n_cols; ++c) {
            curves.emplace_back(strengths, true, 0,
                                arma::join_rows(parts.explained.col(v), parts.explained.col(count + c)),
                                arma::mat{{own[v], cross.at(v, c)}, {cross.at(v, c), own[count + c]}});
        }
    }
    return curves;
}

std::vector<StrengthCurve> multiplicative_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                                 Interval strengths) {
    const Values nodes = StrengthCurve::nodes(strengths);
    const Index k = nodes.size();
    const Index total = volumes.n_cols * index.n_cols;
    const Index batch = tuning::curves_at_once(volumes.n_rows * k);
    const arma::rowvec means = arma::mean(index, 0);
    std::vector<StrengthCurve> curves;
    curves.reserve(total);
    for (Index first = 0; first < total; first += batch) {
        const Index count = std::min(batch, total - first);
        arma::mat columns(volumes.n_rows, count * k, arma::fill::none);
        for (Index j = 0; j < columns.n_cols; ++j) {
            const Index c = (first + j / k) % index.n_cols;
            columns.col(j) = nodes[j % k] * (means[c] - index.col(c));
            kernels::exponentials({columns.colptr(j), columns.n_rows});
            columns.col(j) %= volumes.col((first + j / k) / index.n_cols);
        }
        const Gls::Parts parts = gls.split(std::move(columns));
        for (Index b = 0; b < count; ++b) {
            const arma::mat residuals = parts.residuals.cols(b * k, b * k + k - 1);
            curves.emplace_back(strengths, false, means[(first + b) % index.n_cols],
                                parts.explained.cols(b * k, b * k + k - 1), residuals.t() * residuals);
        }
    }
    return curves;
}

}  // namespace

StrengthCurve::StrengthCurve(Interval strengths, bool additive, double mean_index, arma::mat explained,
                             arma::mat products)
    : strengths_(strengths),
      additive_(additive),
      mean_index_(mean_index),
      explained_(std::move(explained)),
      products_(std::move(products)) {}

Values StrengthCurve::nodes(Interval strengths) {
    Values nodes = unit_nodes(node_count(strengths));
    for (double& node : nodes) node = strengths.low + node * (strengths.high - strengths.low);
    return nodes;
}

arma::vec StrengthCurve::weights(double strength) const {
    if (additive_) return {1, -strength};
    const Values& nodes = unit_nodes(products_.n_rows);
    arma::vec weights(nodes.size(), arma::fill::ones);
    if (nodes.size() == 1) return weights;
    // The barycentric formula.
    const double at = (strength - strengths_.low) / (strengths_.high - strengths_.low);
    double total = 0;
    for (Index k = 0; k < nodes.size(); ++k) {
        const double gap = at == nodes[k] ? 1e-100 : at - nodes[k];
        weights[k] = (k % 2 == 0 ? 1 : -1) * (k == 0 || k + 1 == nodes.size() ? 0.5 : 1) / gap;
        total += weights[k];
    }
    return weights / total;
}

double StrengthCurve::squares(double strength) const {
    const arma::vec w = weights(strength);
    double total = 0;
    for (Index j = 0; j < w.size(); ++j) {
        for (Index i = 0; i < w.size(); ++i) total += w[i] * w[j] * products_.at(i, j);
    }
    return std::max(total, 1e-15 * products_.at(0, 0) + 1e-300);
}

double StrengthCurve::best_strength() const {
    if (!is_free(strengths_)) return strengths_.low;
    const double weakest = std::clamp(0.0, strengths_.low, strengths_.high);
    if (additive_) {
        if (!(products_.at(1, 1) > 1e-20)) return weakest;
        return std::clamp(products_.at(0, 1) / products_.at(1, 1), strengths_.low, strengths_.high);
    }
    const Values at = nodes(strengths_);
    const Index k = products_.diag().index_min();
    const auto [strength, least] =
        boost::math::tools::brent_find_minima([this](double value) { return squares(value); }, at[k == 0 ? 0 : k - 1],
                                              at[std::min(k + 1, at.size() - 1)], 18);
    if (squares(weakest) <= std::min(least, products_.at(k, k)) * (1 + 1e-12)) return weakest;
    return least < products_.at(k, k) ? strength : at[k];
}

std::vector<StrengthCurve> strength_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                           Interval strengths, Response response) {
    return (response.additive() ? additive_curves : multiplicative_curves)(gls, response.to_scale(volumes), index,
                                                                           strengths);
}

double profile_value(const Gls& gls, Index count, double squares) {
    const double n = real(count);
    return gls.log_prior() - gls.half_log_determinant() -
           0.5 * n * std::log(2 * std::numbers::pi * std::numbers::e * squares / n);
}

Optimum profile(const Problem& problem, const Gls& gls, const Decay& decay, const arma::vec& index,
                Interval strengths) {
    if (!gls.valid()) return {};
    const StrengthCurve curve = strength_curves(gls, problem.volumes, index, strengths, problem.response)[0];
    const double strength = curve.best_strength();
    const double squares = curve.squares(strength);
    const double unit = curve.unit(strength);
    const double value = profile_value(gls, problem.size(), squares) + problem.response.log_jacobian(problem.volumes);
    return {{.coefficients = to_values(unit * solve_upper(gls.whitened().triangle, curve.explained(strength))),
             .variance = unit * unit * squares / real(problem.size()),
             .field = gls.covariance(),
             .decay = decay,
             .strength = strength},
            std::isfinite(value) ? value : -infinity};
}

double log_likelihood(const Problem& problem, const Parameters& parameters) {
    const Gls gls = problem.marginal(parameters.field);
    if (!gls.valid()) return -infinity;
    const Response& response = problem.response;
    const arma::vec log_factors = problem.log_factors(parameters);
    const arma::vec white =
        gls.split(response.transformed(problem.volumes, log_factors) - problem.fixed_mean(parameters)).residuals;
    const double jacobian = response.log_jacobian(problem.volumes) + response.factor_log_jacobian(log_factors);
    return gls.log_prior() + jacobian - gls.half_log_determinant() -
           0.5 * arma::dot(white, white) / parameters.variance -
           0.5 * real(problem.size()) * std::log(2 * std::numbers::pi * parameters.variance);
}

}  // namespace gpm
