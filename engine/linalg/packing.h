#pragma once

#include <armadillo>

#include "linalg/strip_kernels.h"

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
    const Index panels = kernels::round_up(n, panel) / panel;
    std::vector<T> packed(panel * panel * panels * (panels + 1) / 2);
    T* out = packed.data();
    for (Index first = 0; first < n; first += panel) {
        const Index rows = std::min(panel, n - first);
        for (Index j = 0; j < first + rows; ++j, out += panel) {
            const double* const column = lower.colptr(j) + first;
            // Smaller entries would only breed denormal numbers.
            for (Index r = 0; r < rows; ++r) out[r] = static_cast<T>(scale * column[r] * (std::abs(column[r]) > 1e-12));
        }
    }
    return packed;
}

}  // namespace gpm
