// Vecchia's approximation by blocks:  p(u) ≈ product over blocks b of  p(u_b | some means of the values before b).
//
// The outlets are cut into compact blocks. Each depends on four readings per neighbour of the blocks before it: the
// nearest outlets one by one, and the others as means of groups that grow with distance. Noisy values screen off
// little, so the far ones cannot be left out, as they are in the usual form by nearest neighbours.
#include <atomic>

#include "base/parallel.h"
#include "covariance/solver.h"
#include "linalg/matrix_kernels.h"

namespace gpm {
namespace {

using kernels::round_up;
using kernels::side_step;

/// A group, as its mean needs it.
struct Run {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    double share = 1;  // Turns its weighted sum into its mean.
};

/// Each part of `groups` is padded with empty groups to a multiple of side_step.
struct OutletBlock {
    Index begin = 0;  // The members are a run of the order.
    Index size = 0;
    Index given = 0;            // How many groups come before the members.
    std::vector<Group> groups;  // What the block depends on, then its members.
    std::vector<Run> runs;      // The same.
};

struct Blocks {
    Indices order;
    Values precisions;  // In that order. Means are weighted by them.
    std::vector<OutletBlock> all;
    Progress progress;

    /// Calls `body` for each block on the engine's threads.
    void each(const std::function<void(Index)>& body) const {
        parallel_runs(all.size(), std::max<Index>(256 / all[0].size, 1), [&](Index begin, Index end) {
            progress.check();
            for (Index b = begin; b < end; ++b) body(b);
        });
    }
};

/// The groups that stand for all that comes before the members.
std::vector<Group> predecessors(const GroupTree& tree, Index begin, const Points& members, Index count) {
    Indices roots;
    for (Index id = 0; tree.node(id).begin < begin;) {
        const BoxTree::Node& node = tree.node(id);
        const bool past_left = tree.node(node.left).end <= begin;
        if (past_left) roots.push_back(node.left);
        id = past_left ? node.right : node.left;
    }
    const Box box = Box::around(members);
    // A mean errs by about the square of the angle that its group fills, seen from the nearest member.
    return tree.groups(tree.refined(roots, count, [&](Index id) {
        const Group& group = tree.group(id);
        double nearest = square(box.gap(group.centre));
        if (nearest < square(box.diagonal())) {
            nearest = infinity;
            for (const Point& member : members) nearest = std::min(nearest, squared_distance(member, group.centre));
        }
        return group.radius == 0 ? 0 : square(group.radius) / (nearest + square(group.radius));
    }));
}

/// The running sums, down the order, of a panel of columns. They are kept row by row.
class RunningSums {
public:
    explicit RunningSums(Index rows) : sums_(kernels::panel, rows + 1, arma::fill::none) { sums_.col(0).zeros(); }

    void set(Index row, Index column, double value) { sums_.at(column, row + 1) = sums_.at(column, row) + value; }

    /// A row of `panel` means per group.
    void means(std::span<const Run> groups, double* out) const {
        for (Index g = 0; g < groups.size(); ++g, out += kernels::panel) {
            std::array<double, kernels::panel> row{};
            const double* const low = sums_.colptr(groups[g].begin);
            const double* const high = sums_.colptr(groups[g].end);
            for (Index c = 0; c < kernels::panel; ++c) row[c] = (high[c] - low[c]) * groups[g].share;
            std::copy(row.begin(), row.end(), out);
        }
    }

private:
    arma::mat sums_;
};

/// Whitened values are in the blocks' order.
class BlockFactor final : public CholeskyFactor {
public:
    BlockFactor(const Blocks& blocks, std::vector<arma::mat> weights, double half_log_determinant)
        : blocks_(blocks), weights_(std::move(weights)), half_log_determinant_(half_log_determinant) {}

    arma::mat whiten(arma::mat values) const override {
        std::vector<RunningSums> sums;
        for (Index first = 0; first < values.n_cols; first += kernels::panel) sums.emplace_back(values.n_rows);
        parallel_for(sums.size(), [&](Index p) {
            std::array<const double*, kernels::panel> columns{};
            for (Index c = 0; c < kernels::panel; ++c)
                columns[c] = values.colptr(std::min<Index>(p * kernels::panel + c, values.n_cols - 1));
            for (Index row = 0; row < values.n_rows; ++row) {
                for (Index c = 0; c < kernels::panel; ++c)
                    sums[p].set(row, c, blocks_.precisions[row] * columns[c][blocks_.order[row]]);
            }
        });
        blocks_.each([&](Index b) {
            const OutletBlock& block = blocks_.all[b];
            const arma::mat& weights = weights_[b];
            thread_local Values workspace;
            workspace.resize(kernels::panel * (weights.n_cols + weights.n_rows));
            const auto means = std::span(workspace).first(kernels::panel * weights.n_cols);
            const auto white = std::span(workspace).subspan(means.size());
            for (Index first = 0; first < values.n_cols; first += kernels::panel) {
                sums[first / kernels::panel].means(block.runs, means.data());
                kernels::rows_times_panel(weights, means, white);
                for (Index c = first; c < std::min<Index>(first + kernels::panel, values.n_cols); ++c)
                    std::copy_n(&white[(c - first) * weights.n_rows], block.size, values.colptr(c) + block.begin);
            }
        });
        return values;
    }

    arma::mat whiten_transposed(arma::mat values) const override {
        parallel_for(values.n_cols, blocks_.progress, [&](Index c) {
            values.col(c) = spread(1, [&](const OutletBlock& block, const arma::mat& weights) {
                arma::rowvec own(weights.n_rows, arma::fill::zeros);
                std::copy_n(values.colptr(c) + block.begin, block.size, own.memptr());
                return arma::rowvec(own * weights);
            });
        });
        return values;
    }

    arma::mat colour(arma::mat values) const override {
        parallel_runs(values.n_cols, kernels::panel, [&](Index first, Index last) {
            const arma::mat white = values.cols(first, last - 1);
            RunningSums sums(values.n_rows);
            for (Index b = 0; b < weights_.size(); ++b) {
                if (b % 64 == 0) blocks_.progress.check();
                const OutletBlock& block = blocks_.all[b];
                const arma::mat& weights = weights_[b];
                arma::mat means(kernels::panel, weights.n_cols, arma::fill::zeros);
                arma::mat taken(weights.n_rows, kernels::panel, arma::fill::none);
                sums.means({block.runs.data(), block.given}, means.memptr());
                kernels::rows_times_panel(weights, means, taken);
                for (Index k = 0; k < block.size; ++k) {
                    const double* const own = weights.colptr(block.given + k);
                    for (Index c = 0; c < kernels::panel; ++c) {
                        const bool used = c < white.n_cols;
                        const double value = used ? (white.at(block.begin + k, c) - taken.at(k, c)) / own[k] : 0;
                        for (Index i = k + 1; i < block.size; ++i) taken.at(i, c) += value * own[i];
                        sums.set(block.begin + k, c, blocks_.precisions[block.begin + k] * value);
                        if (used) values.at(blocks_.order[block.begin + k], first + c) = value;
                    }
                }
            }
        });
        return values;
    }

    arma::vec precision_diagonal() const override {
        return spread(2, [](const OutletBlock&, const arma::mat& weights) {
            return arma::rowvec(arma::sum(arma::square(weights)));
        });
    }

    double half_log_determinant() const override { return half_log_determinant_; }

private:
    /// For each outlet, the sum over the groups that hold it of `by_group` * (its share in the mean)^power.
    template <class ByGroup>
    arma::vec spread(int power, const ByGroup& by_group) const {
        const Index n = blocks_.order.size();
        const auto raised = [&](double value) { return power == 1 ? value : square(value); };
        arma::vec result(n, arma::fill::zeros);
        Values steps(n + 1, 0.0);
        for (Index b = 0; b < weights_.size(); ++b) {
            const std::vector<Group>& groups = blocks_.all[b].groups;
            const arma::rowvec amounts = by_group(blocks_.all[b], weights_[b]);
            for (Index g = 0; g < groups.size(); ++g) {
                // A single outlet's amount can be huge, and would leave its rounding error in all that follow.
                if (groups[g].size() == 1) result[blocks_.order[groups[g].begin]] += amounts[g];
                if (groups[g].size() <= 1) continue;
                const double step = amounts[g] / raised(groups[g].weight);
                steps[groups[g].begin] += step;
                steps[groups[g].end] -= step;
            }
        }
        std::partial_sum(steps.begin(), steps.end(), steps.begin());
        for (Index k = 0; k < n; ++k) result[blocks_.order[k]] += raised(blocks_.precisions[k]) * steps[k];
        return result;
    }

    const Blocks& blocks_;
    std::vector<arma::mat> weights_;  // For each block, a row per member and a column per group.
    double half_log_determinant_;
};

class BlockSolver final : public CovarianceSolver {
public:
    BlockSolver(const Points& places, const Values& weights, Index size, Index given, const Progress& progress) {
        const GroupTree tree(BoxTree(places, 1, size), weights);
        blocks_ = {tree.order(), pick(weights, tree.order()), {}, progress.silent()};
        for (Index begin = 0; begin < places.size(); begin += size)
            blocks_.all.push_back({begin, std::min(size, places.size() - begin), 0, {}});
        blocks_.each([&](Index b) {
            OutletBlock& block = blocks_.all[b];
            Points members;
            for (Index k = 0; k < block.size; ++k) members.push_back(places[tree.order()[block.begin + k]]);
            std::vector<Group> groups = predecessors(tree, block.begin, members, given);
            block.given = round_up(groups.size(), side_step);
            block.groups.resize(block.given + round_up(block.size, side_step));
            std::copy(groups.begin(), groups.end(), block.groups.begin());
            for (Index k = 0; k < block.size; ++k) {
                const auto position = static_cast<std::uint32_t>(block.begin + k);
                block.groups[block.given + k] = {position, position + 1, members[k], 0, blocks_.precisions[position]};
            }
            block.runs = each(block.groups, [](const Group& group) {
                return Run{group.begin, group.end, group.size() == 0 ? 1 : 1 / group.weight};
            });
        });
    }

    std::unique_ptr<const CholeskyFactor> factorise(const CovarianceParameters& covariance) const override {
        std::vector<arma::mat> weights(blocks_.all.size());
        Values logs(weights.size());
        std::atomic<bool> definite = true;
        blocks_.each([&](Index b) {
            const OutletBlock& block = blocks_.all[b];
            const auto lower = definite ? factorise_groups(covariance, block.groups, blocks_.progress) : std::nullopt;
            if (!lower) {
                definite = false;
                return;
            }
            weights[b] = lower->inverse_from(block.given);
            logs[b] = lower->log_diagonal(block.given);
        });
        return definite ? std::make_unique<BlockFactor>(blocks_, std::move(weights), sum(logs)) : nullptr;
    }

private:
    Blocks blocks_;
};

}  // namespace

std::shared_ptr<const CovarianceSolver> block_solver(const Points& places, const Values& noise, Index neighbours,
                                                     const Progress& progress) {
    return std::make_shared<BlockSolver>(places, precisions(noise),
                                         std::min<Index>(round_up(3 * neighbours / 2, side_step), 96),
                                         round_up(4 * neighbours, side_step), progress);
}

}  // namespace gpm
