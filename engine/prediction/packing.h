#pragma once

#include <armadillo>

#include "algebra/kernels.h"

namespace gpm {

/// The layout of kernels::products, for the matrix whose rows are these columns.
template <class T>
std::vector<T> pack_columns(const arma::mat& columns) {
    using kernels::panel;
    std::vector<T> packed(kernels::round_up(columns.n_cols, panel) * columns.n_rows);
    for (Index row = 0; row < columns.n_cols; ++row) {
        for (Index j = 0; j < columns.n_rows; ++j) {
            packed[(row / panel * columns.n_rows + j) * panel + row % panel] = static_cast<T>(columns.at(j, row));
        }
    }
    return packed;
}

/// The layout of kernels::triangular_squares, for `scale` times a matrix that is zero above its diagonal.
template <class T>
std::vector<T> pack_lower(const arma::mat& lower, double scale) {
    using kernels::panel;
    const Index n = lower.n_rows;
    std::vector<T> packed;
    packed.reserve((n + panel) * (n + panel) / 2 + n * panel);
    for (Index first = 0; first < n; first += panel) {
        for (Index j = 0; j < std::min(first + panel, n); ++j) {
            for (Index row = first; row < first + panel; ++row) {
                const double value = row < n ? scale * lower.at(row, j) : 0;
                // Smaller entries would only breed denormal numbers.
                packed.push_back(static_cast<T>(std::abs(value) < 1e-14 ? 0 : value));
            }
        }
    }
    return packed;
}

}  // namespace gpm
