// What Armadillo lacks for our lists, and ordinary least squares.
#pragma once

#include <armadillo>

#include "gpm/core.h"

namespace gpm {

inline Values to_values(const arma::vec& column) {
    return {column.begin(), column.end()};
}

inline arma::uvec to_uvec(const Indices& indices) {
    return arma::conv_to<arma::uvec>::from(indices);
}

/// Least squares on some independent columns, which may be none: columns = basis * triangle.
///
/// A column with a `ridge` adds that times its squared coefficient to the sum of squares, by a row below the others.
struct LeastSquares {
    arma::mat basis;
    arma::mat triangle;  ///< With a positive diagonal, so that it does not depend on the rows' order.
    bool valid = true;

    explicit LeastSquares(arma::mat columns = {}, const arma::vec& ridge = {}) : basis(columns.n_rows, 0) {
        const arma::uvec shrunk = arma::find(ridge > 0);
        if (!shrunk.empty())
            columns = arma::join_cols(columns, arma::mat(arma::diagmat(arma::sqrt(ridge))).rows(shrunk));
        valid = columns.n_cols == 0 || arma::qr_econ(basis, triangle, columns);
        for (Index k = 0; k < triangle.n_rows; ++k) {
            if (triangle.at(k, k) >= 0) continue;
            triangle.row(k) *= -1;
            basis.col(k) *= -1;
        }
    }

    /// With a 0 for each of the ridge's rows.
    arma::mat padded(arma::mat values) const {
        if (values.n_rows < basis.n_rows) values.resize(basis.n_rows, values.n_cols);
        return values;
    }
    arma::vec residuals(const arma::vec& values) const { return padded(values) - basis * (basis.t() * padded(values)); }
    arma::vec coefficients(const arma::vec& values) const;
};

/// Solves triangle * x = right. Armadillo would refuse the badly scaled triangles of raw data, which solve well.
inline arma::vec solve_upper(const arma::mat& triangle, arma::vec right) {
    for (Index i = right.size(); i-- > 0;) {
        right[i] /= triangle.at(i, i);
        for (Index k = 0; k < i; ++k) right[k] -= triangle.at(k, i) * right[i];
    }
    return right;
}

inline arma::vec LeastSquares::coefficients(const arma::vec& values) const {
    return solve_upper(triangle, basis.t() * padded(values));
}

}  // namespace gpm
