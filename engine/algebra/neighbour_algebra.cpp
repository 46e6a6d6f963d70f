#include <atomic>

#include "algebra/algebra.h"
#include "algebra/kernels.h"
#include "algebra/ordering.h"
#include "core/parallel.h"

namespace gpm {
namespace {

/// Which entries of W are not zero.
struct Pattern {
    Points places;
    Indices order;
    Index width = 0;
    std::vector<std::int32_t> table;
    Progress progress;
};

class NeighbourFactor final : public Factor {
public:
    NeighbourFactor(const Pattern& pattern, arma::mat weights) : pattern_(pattern), weights_(std::move(weights)) {}

    arma::mat whiten(arma::mat values) const override {
        // A few columns at a time, transposed, so that a neighbour's values share a cache line.
        parallel_runs(values.n_cols, 16, [&](Index first, Index last) {
            const arma::mat rows = values.cols(first, last - 1).t();
            parallel_runs(values.n_rows, 512, [&](Index begin, Index end) {
                pattern_.progress.check();
                arma::mat white(rows.n_rows, end - begin, arma::fill::none);
                kernels::weighted_rows(rows.memptr(), rows.n_rows, &pattern_.table[begin * pattern_.width],
                                       weights_.colptr(begin), pattern_.width, end - begin, white.memptr());
                values.submat(begin, first, end - 1, last - 1) = white.t();
            });
        });
        return values;
    }

    arma::mat whiten_transposed(arma::mat values) const override {
        arma::mat result(arma::size(values), arma::fill::zeros);
        parallel_for(values.n_cols, pattern_.progress, [&](Index c) {
            for_entries(
                [&](Index row, Index column, double weight) { result.at(column, c) += weight * values.at(row, c); });
        });
        return result;
    }

    arma::mat colour(arma::mat values) const override {
        const Index self = pattern_.width - 1;
        parallel_runs(values.n_cols, 8, [&](Index first, Index last) {
            pattern_.progress.check();
            arma::mat rows = values.cols(first, last - 1).t();
            arma::vec rest(rows.n_rows);
            for (const Index i : pattern_.order) {
                const arma::vec white = rows.col(i);
                rows.col(i).zeros();
                kernels::weighted_rows(rows.memptr(), rows.n_rows, &pattern_.table[i * pattern_.width],
                                       weights_.colptr(i), pattern_.width, 1, rest.memptr());
                rows.col(i) = (white - rest) / weights_.at(self, i);
            }
            values.cols(first, last - 1) = rows.t();
        });
        return values;
    }

    arma::vec precision_diagonal() const override {
        arma::vec diagonal(weights_.n_cols, arma::fill::zeros);
        for_entries([&](Index, Index column, double weight) { diagonal[column] += weight * weight; });
        return diagonal;
    }

    double half_log_determinant() const override { return -arma::accu(arma::log(weights_.row(pattern_.width - 1))); }

private:
    template <class Visit>
    void for_entries(const Visit& visit) const {
        for (Index row = 0; row < weights_.n_cols; ++row) {
            for (Index k = 0; k < pattern_.width; ++k) {
                const std::int32_t column = pattern_.table[row * pattern_.width + k];
                if (column >= 0) visit(row, static_cast<Index>(column), weights_.at(k, row));
            }
        }
    }

    const Pattern& pattern_;
    arma::mat weights_;  // A column per row of W.
};

class NeighbourAlgebra final : public Algebra {
public:
    NeighbourAlgebra(const Points& places, Index neighbours, const Progress& progress) {
        pattern_ = {places, max_min_order(places, progress), neighbours + 1, {}, progress.silent()};
        pattern_.table = predecessor_table(places, pattern_.order, neighbours, progress);
    }

    std::unique_ptr<const Factor> factorise(const Field& field) const override {
        arma::mat weights(pattern_.width, pattern_.places.size(), arma::fill::none);
        std::atomic<bool> definite = true;
        parallel_runs(weights.n_cols, 128, [&](Index begin, Index end) {
            pattern_.progress.check();
            if (definite &&
                !kernels::neighbour_weights(field, pattern_.places.data(), &pattern_.table[begin * pattern_.width],
                                            pattern_.width, end - begin, weights.colptr(begin))) {
                definite = false;
            }
        });
        return definite ? std::make_unique<NeighbourFactor>(pattern_, std::move(weights)) : nullptr;
    }

private:
    Pattern pattern_;
};

}  // namespace

std::shared_ptr<const Algebra> neighbour_algebra(const Points& places, Index neighbours, const Progress& progress) {
    return std::make_shared<NeighbourAlgebra>(places, std::clamp<Index>(places.size() - 1, 1, neighbours), progress);
}

}  // namespace gpm
