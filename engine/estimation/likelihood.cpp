#include "estimation/likelihood.h"

#include <boost/math/tools/minima.hpp>
#include <numbers>

#include "algebra/kernels.h"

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

std::vector<StrengthCurve> logarithmic_curves(const Regression& regression, const arma::mat& volumes,
                                              const arma::mat& crowding, Interval strengths) {
    const Regression::Parts parts = regression.split(arma::join_rows(arma::log(volumes), crowding));
    const Index count = volumes.n_cols;
    const arma::mat cross = parts.residuals.head_cols(count).t() * parts.residuals.tail_cols(crowding.n_cols);
    arma::vec own(parts.residuals.n_cols);
    for (Index c = 0; c < own.size(); ++c) own[c] = arma::dot(parts.residuals.col(c), parts.residuals.col(c));
    std::vector<StrengthCurve> curves;
    curves.reserve(cross.size());
    for (Index v = 0; v < count; ++v) {
        for (Index c = 0; c < crowding.n_cols; ++c) {
            curves.emplace_back(strengths, true, 0,
                                arma::join_rows(parts.explained.col(v), parts.explained.col(count + c)),
                                arma::mat{{own[v], cross.at(v, c)}, {cross.at(v, c), own[count + c]}});
        }
    }
    return curves;
}

std::vector<StrengthCurve> linear_curves(const Regression& regression, const arma::mat& volumes,
                                         const arma::mat& crowding, Interval strengths) {
    const Values nodes = StrengthCurve::nodes(strengths);
    const Index k = nodes.size();
    const Index total = volumes.n_cols * crowding.n_cols;
    const Index batch = std::clamp<Index>(4'000'000 / (volumes.n_rows * k), 1, 64);
    const arma::rowvec means = arma::mean(crowding, 0);
    std::vector<StrengthCurve> curves;
    curves.reserve(total);
    for (Index first = 0; first < total; first += batch) {
        const Index count = std::min(batch, total - first);
        arma::mat columns(volumes.n_rows, count * k, arma::fill::none);
        for (Index j = 0; j < columns.n_cols; ++j) {
            const Index c = (first + j / k) % crowding.n_cols;
            columns.col(j) = nodes[j % k] * (means[c] - crowding.col(c));
            kernels::exponentials(columns.colptr(j), columns.n_rows);
            columns.col(j) %= volumes.col((first + j / k) / crowding.n_cols);
        }
        const Regression::Parts parts = regression.split(std::move(columns));
        for (Index b = 0; b < count; ++b) {
            const arma::mat residuals = parts.residuals.cols(b * k, b * k + k - 1);
            curves.emplace_back(strengths, false, means[(first + b) % crowding.n_cols],
                                parts.explained.cols(b * k, b * k + k - 1), residuals.t() * residuals);
        }
    }
    return curves;
}

}  // namespace

Regression::Regression(const Algebra& algebra, const Field& field, const arma::mat& columns)
    : field_(field), factor_(algebra.factorise(field)), basis_(columns.n_rows, 0) {
    if (!factor_) return;
    half_log_determinant_ = factor_->half_log_determinant();
    if (columns.n_cols > 0 && !arma::qr_econ(basis_, triangle_, factor_->whiten(columns))) factor_.reset();
    // With a positive diagonal the triangle, and so the draws made with it, do not depend on the outlets' order.
    for (Index k = 0; k < triangle_.n_rows; ++k) {
        if (triangle_.at(k, k) >= 0) continue;
        triangle_.row(k) *= -1;
        basis_.col(k) *= -1;
    }
}

Regression::Parts Regression::split(arma::mat values) const {
    Parts parts{arma::mat(0, values.n_cols), factor_->whiten(std::move(values))};
    if (basis_.n_cols == 0) return parts;
    parts.explained = basis_.t() * parts.residuals;
    parts.residuals -= basis_ * parts.explained;
    return parts;
}

arma::vec solve_upper(const arma::mat& triangle, arma::vec right) {
    // Armadillo's solve would refuse the badly scaled triangles that raw attributes give, though they solve well.
    for (Index i = right.size(); i-- > 0;) {
        right[i] /= triangle.at(i, i);
        for (Index k = 0; k < i; ++k) right[k] -= triangle.at(k, i) * right[i];
    }
    return right;
}

StrengthCurve::StrengthCurve(Interval strengths, bool logarithmic, double mean_crowding, arma::mat explained,
                             arma::mat products)
    : strengths_(strengths),
      logarithmic_(logarithmic),
      mean_crowding_(mean_crowding),
      explained_(std::move(explained)),
      products_(std::move(products)) {}

Values StrengthCurve::nodes(Interval strengths) {
    Values nodes = unit_nodes(node_count(strengths));
    for (double& node : nodes) node = strengths.low + node * (strengths.high - strengths.low);
    return nodes;
}

arma::vec StrengthCurve::weights(double strength) const {
    if (logarithmic_) return {1, -strength};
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
    if (logarithmic_) {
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

std::vector<StrengthCurve> strength_curves(const Regression& regression, const arma::mat& volumes,
                                           const arma::mat& crowding, Interval strengths, bool logarithmic) {
    return (logarithmic ? logarithmic_curves : linear_curves)(regression, volumes, crowding, strengths);
}

double profile_value(const Regression& regression, Index count, double squares) {
    const double n = real(count);
    return -regression.half_log_determinant() -
           0.5 * n * std::log(2 * std::numbers::pi * std::numbers::e * squares / n);
}

double jacobian(const arma::vec& volumes, bool logarithmic) {
    return logarithmic ? -arma::accu(arma::log(volumes)) : 0;
}

Optimum profile(const Problem& problem, const Regression& regression, const Decay& decay, const arma::vec& crowding,
                Interval strengths) {
    if (!regression.valid()) return {};
    const StrengthCurve curve =
        strength_curves(regression, problem.volumes, crowding, strengths, problem.logarithmic)[0];
    const double strength = curve.best_strength();
    const double squares = curve.squares(strength);
    const double unit = curve.unit(strength);
    const double value =
        profile_value(regression, problem.size(), squares) + jacobian(problem.volumes, problem.logarithmic);
    return {{.coefficients = to_values(unit * solve_upper(regression.triangle(), curve.explained(strength))),
             .variance = unit * unit * squares / real(problem.size()),
             .field = regression.field(),
             .decay = decay,
             .strength = strength},
            std::isfinite(value) ? value : -infinity};
}

double log_likelihood(const Problem& problem, const Parameters& parameters) {
    const auto factor = problem.algebra->factorise(parameters.field);
    if (!factor) return -infinity;
    const arma::vec crowding = problem.crowding({parameters.decay});
    const arma::vec white = factor->whiten(freed(problem.volumes, crowding, parameters.strength, problem.logarithmic) -
                                           problem.columns * arma::vec(parameters.coefficients));
    const double change =
        problem.logarithmic ? jacobian(problem.volumes, true) : -parameters.strength * arma::accu(crowding);
    return change - factor->half_log_determinant() - 0.5 * arma::dot(white, white) / parameters.variance -
           0.5 * real(problem.size()) * std::log(2 * std::numbers::pi * parameters.variance);
}

LeaveOneOut leave_one_out(const Problem& problem, const Algebra& algebra, const Parameters& parameters) {
    const Regression regression(algebra, parameters.field, problem.columns);
    if (!regression.valid()) throw_singular();
    const arma::vec crowding = problem.crowding({parameters.decay});
    LeaveOneOut result{freed(problem.volumes, crowding, parameters.strength, problem.logarithmic),
                       parameters.strength * crowding,
                       {},
                       {}};
    // With P the precision less its projection on the columns, the error at i is (P u)_i / P_ii, of variance 1 / P_ii.
    const Factor& factor = regression.factor();
    const arma::vec held = factor.precision_diagonal();
    arma::vec diagonal = held;
    if (!problem.columns.empty()) diagonal -= arma::sum(arma::square(factor.whiten_transposed(regression.basis())), 1);
    // An outlet that alone determines a coefficient has no forecast without it; there the coefficient is held.
    const arma::uvec alone = arma::find(diagonal < 1e-8 * held);
    diagonal(alone) = held(alone);
    result.mean = result.freed - factor.whiten_transposed(regression.split(result.freed).residuals) / diagonal;
    result.variance = parameters.variance / diagonal;
    return result;
}

}  // namespace gpm
