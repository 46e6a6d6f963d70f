// On the logarithmic scale  u = log y - strength * index  is linear in the strength. On the linear scale
// u = y * exp(-strength * index)  is interpolated from a few strengths. Either way u is a combination of a few columns,
// and their products are all that need be kept. Linear u is divided by its factors' geometric mean, which absorbs the
// Jacobian.
#include "inference/strength_curve.h"

#include <boost/math/tools/minima.hpp>
#include <numbers>

#include "base/tuning.h"
#include "model/parameters.h"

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

std::vector<StrengthCurve> exact_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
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
            curves.emplace_back(strengths, false, 0,
                                arma::join_rows(parts.explained.col(v), parts.explained.col(count + c)),
                                arma::mat{{own[v], cross.at(v, c)}, {cross.at(v, c), own[count + c]}});
        }
    }
    return curves;
}

std::vector<StrengthCurve> interpolated_curves(const Gls& gls, const arma::mat& volumes, const arma::mat& index,
                                               Interval strengths) {
    const Values nodes = StrengthCurve::nodes(strengths);
    const Index k = nodes.size();
    const Index total = volumes.n_cols * index.n_cols;
    const Index batch = std::min<Index>(tuning::per_batch(volumes.n_rows * k), 64);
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
            curves.emplace_back(strengths, true, means[(first + b) % index.n_cols],
                                parts.explained.cols(b * k, b * k + k - 1), residuals.t() * residuals);
        }
    }
    return curves;
}

}  // namespace

StrengthCurve::StrengthCurve(Interval strengths, bool interpolated, double mean_index, arma::mat explained,
                             arma::mat products)
    : strengths_(strengths),
      interpolated_(interpolated),
      mean_index_(mean_index),
      explained_(std::move(explained)),
      products_(std::move(products)) {}

bool StrengthCurve::interpolates(Response response) {
    return response.scale() == Scale::linear;
}

Values StrengthCurve::nodes(Interval strengths) {
    Values nodes = unit_nodes(node_count(strengths));
    for (double& node : nodes) node = strengths.low + node * (strengths.high - strengths.low);
    return nodes;
}

arma::vec StrengthCurve::weights(double strength) const {
    if (!interpolated_) return {1, -strength};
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
    if (!interpolated_) {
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
    return (StrengthCurve::interpolates(response) ? interpolated_curves : exact_curves)(gls, response.to_scale(volumes),
                                                                                        index, strengths);
}

}  // namespace gpm
