#include "prediction/patches.h"

#include "covariance/group_covariance.h"
#include "covariance/solver.h"
#include "linalg/matrix_kernels.h"

namespace gpm {
namespace {

/// How far a patch reaches past each of its sides, as a share of that side.
constexpr double overlap_share = 0.1;

/// A patch holds at most this share of its groups as places of its own, and starts from a share a little larger.
constexpr double own_share = 0.2;
constexpr double first_share = 0.3;
constexpr double growth_per_trial = 1.4;
constexpr double most_growth = 2.5;

Box with_overlap(const Box& box) {
    Box rim = box;
    for (Index axis = 0; axis < 3; ++axis) {
        const double margin = overlap_share * (box.high[axis] - box.low[axis]);
        rim.low[axis] -= margin;
        rim.high[axis] += margin;
    }
    return rim;
}

/// 1 well inside the box, and fading smoothly to 0 at the rim.
double blend_weight(const Box& box, const Box& rim, const Point& place) {
    double weight = 1;
    for (Index axis = 0; axis < 3; ++axis) {
        const double band = 2 * (rim.high[axis] - box.high[axis]);
        if (band <= 0) continue;
        const double t =
            std::clamp(std::min(place[axis] - rim.low[axis], rim.high[axis] - place[axis]) / band, 0.0, 1.0);
        weight *= t * t * (3 - 2 * t);
    }
    return weight;
}

std::array<Box, 2> halves(const Box& box) {
    // Sides halve in turn; rounding must not decide between equal ones.
    Index axis = 0;
    for (const Index other : {Index{1}, Index{2}}) {
        if (box.high[other] - box.low[other] > 1.5 * (box.high[axis] - box.low[axis])) axis = other;
    }
    std::array parts{box, box};
    parts[0].high[axis] = parts[1].low[axis] = box.centre()[axis];
    return parts;
}

/// Places spread through the box: its centre and its corners.
Points probes(const Box& box) {
    Points places{box.centre()};
    for (Index corner = 0; corner < (box.low.z == box.high.z ? 4U : 8U); ++corner) {
        Point& place = places.emplace_back();
        for (Index axis = 0; axis < 3; ++axis) place[axis] = ((corner >> axis & 1U) == 0 ? box.low : box.high)[axis];
    }
    return places;
}

/// Kriging at a few places from some groups.
class Trial {
public:
    arma::vec variances;  ///< At each place, as shares of the latent variance.

    Trial(const GroupTree& tree, const Indices& ids, const Points& places, const CovarianceParameters& covariance,
          const Progress& progress)
        : groups_(tree.groups(ids)), range_(covariance.range) {
        std::sort(groups_.begin(), groups_.end(), [](const Group& a, const Group& b) { return a.begin < b.begin; });
        const auto lower = factorise_groups(covariance, groups_, progress);
        if (!lower) throw_singular();
        arma::mat weights(groups_.size(), places.size());
        for (Index k = 0; k < places.size(); ++k) {
            for (Index g = 0; g < groups_.size(); ++g) {
                weights.at(g, k) = std::sqrt(squared_distance(places[k], groups_[g].centre) +
                                             kernels::squared_offset(covariance.correlation, groups_[g]));
            }
        }
        kernels::correlations<double>(covariance, weights, weights);
        weights = lower->apply(blas::Apply::solve, std::move(weights), progress);
        variances = arma::clamp(1 - (1 - covariance.noise_share) * arma::sum(arma::square(weights), 0).t(), 1e-6, 1);
        weights = lower->apply(blas::Apply::solve_transposed, std::move(weights), progress);
        squares_ = arma::square(weights) * (1 / variances);
    }

    /// Grows with the error of reading one of the groups, or a part of one, as a mean: its squared weight, times what
    /// the field varies across it.
    double error_of(const Group& part) const {
        const auto starts_later = [](Index begin, const Group& group) { return begin < group.begin; };
        const auto whole = std::upper_bound(groups_.begin(), groups_.end(), part.begin, starts_later) - 1;
        return squares_[static_cast<Index>(whole - groups_.begin())] * square(part.weight / whole->weight) *
               std::min(part.radius, range_);
    }

private:
    std::vector<Group> groups_;
    double range_;
    arma::vec squares_;
};

}  // namespace

Patches::Patches(const Points& outlets, const Values& weights, tuning::PatchResolution resolution)
    : tree_(BoxTree(outlets, 0), weights),
      size_(tree_.leaves().size() > resolution.groups ? resolution.groups : 0),
      tolerance_(resolution.tolerance) {
    const Box& bounds = tree_.node(0).box;
    const double half = bounds.diagonal();
    const double height = bounds.low.z == bounds.high.z ? 0 : half;
    const Point centre = bounds.centre();
    root_ = {{centre.x - half, centre.y - half, centre.z - height},
             {centre.x + half, centre.y + half, centre.z + height}};
}

Index Patches::places_within(const Box& box, Index enough) const {
    Index count = 0;
    for (Indices pending{0}; !pending.empty() && count < enough;) {
        const BoxTree::Node& node = tree_.node(pending.back());
        pending.pop_back();
        if (!node.box.touches(box)) continue;
        if (node.left == 0) {
            ++count;
        } else {
            pending.insert(pending.end(), {node.left, node.right});
        }
    }
    return count;
}

std::vector<Group> Patches::groups(const Box& patch, const CovarianceParameters& covariance,
                                   const Progress& progress) const {
    if (is_whole()) return tree_.groups(tree_.leaves());
    const Box rim = with_overlap(patch);
    const double near = 0.02 * rim.diagonal();
    const auto looks_large = [&](Index id) {
        const Box& box = tree_.node(id).box;
        return box.diagonal() / (box.gap(rim) + near);
    };
    // A first choice by distance is refined by trial, which finds out what near outlets screen off.
    Indices ids = tree_.refined({0}, std::max<Index>(static_cast<Index>(first_share * real(size_)), 32), looks_large);
    const Points places = probes(patch);
    arma::vec variances(places.size(), arma::fill::ones);
    for (bool done = false; !done;) {
        const Trial trial(tree_, ids, places, covariance, progress);
        const Index count =
            kernels::round_up(static_cast<Index>(growth_per_trial * real(ids.size())), kernels::side_step);
        const bool settled = arma::max(arma::abs(variances - trial.variances) / trial.variances) < tolerance_;
        done =
            (settled && count >= size_) || real(count) >= most_growth * real(size_) || count >= tree_.leaves().size();
        ids = tree_.refined(ids, count, [&](Index id) { return trial.error_of(tree_.group(id)); });
        variances = trial.variances;
    }
    return tree_.groups(ids);
}

std::vector<Patches::Share> Patches::cover(std::span<const Point> places) const {
    Points inside(places.begin(), places.end());
    for (Point& place : inside) {
        for (Index axis = 0; axis < 3; ++axis) place[axis] = std::clamp(place[axis], root_.low[axis], root_.high[axis]);
    }
    const Box all = Box::around(inside);
    const auto most = static_cast<Index>(own_share * real(size_));
    std::vector<Share> shares;
    Values totals(places.size(), 0.0);
    std::vector<Share> pending{{root_, first_indices(places.size()), {}}};
    while (!pending.empty()) {
        Share cell = std::move(pending.back());
        pending.pop_back();
        const Box rim = with_overlap(cell.patch);
        // Counting in a wider box keeps a large empty patch from lying beside a crowd that it cannot resolve.
        if (cell.patch.diagonal() < 1e-9 * root_.diagonal() || places_within(with_overlap(rim), most + 1) <= most) {
            for (const Index i : cell.places)
                totals[i] += cell.weights.emplace_back(blend_weight(cell.patch, rim, inside[i]));
            shares.push_back(std::move(cell));
            continue;
        }
        for (const Box& half : halves(cell.patch)) {
            const Box reach = with_overlap(half);
            if (!reach.touches(all)) continue;
            Indices within = reach.contains(all.low) && reach.contains(all.high)
                                 ? cell.places
                                 : among(cell.places, [&](Index i) { return reach.contains(inside[i]); });
            if (!within.empty()) pending.push_back({half, std::move(within), {}});
        }
    }
    for (Share& share : shares) {
        for (Index k = 0; k < share.places.size(); ++k) share.weights[k] /= totals[share.places[k]];
    }
    return shares;
}

}  // namespace gpm
