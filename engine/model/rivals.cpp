#include "model/rivals.h"

#include "algebra/algebra.h"
#include "algebra/kernels.h"
#include "core/parallel.h"
#include "core/statistics.h"

namespace gpm {
namespace {

using kernels::strip;
constexpr Index rivals_per_leaf = 16;
/// Few enough that their distances to a strip stay in cache.
constexpr Index rivals_per_batch = 64;

}  // namespace

Rivals::Rivals(const Points& places, const Values& log_attractiveness)
    : tree_(places, rivals_per_leaf),
      places_(pick(places, tree_.order())),
      log_attractiveness_(pick(log_attractiveness, tree_.order())) {
    const Interval range = range_of(log_attractiveness);
    log_spread_ = places.empty() ? 0 : range.high - range.low;
}

double Rivals::reach(const Decay& decay) const {
    return fade_distance(decay, std::max(18.0, std::log(real(places_.size()) / 1e-4) + decay.power * log_spread_));
}

template <class T>
void Rivals::crowding_strips(const Targets& targets, const std::vector<Decay>& decays, T* out) const {
    Values reaches(decays.size());
    std::transform(decays.begin(), decays.end(), reaches.begin(), [&](const Decay& decay) { return reach(decay); });
    const Box box = Box::around(targets.places);
    std::vector<std::pair<double, Index>> leaves;
    for (const Index leaf : tree_.leaves_near(box, range_of(reaches).high)) {
        leaves.emplace_back(tree_.nodes()[leaf].box.gap(box), leaf);
    }
    std::sort(leaves.begin(), leaves.end());

    std::fill_n(out, decays.size() * strip, T{0});
    // Filled before use, and too hot to clear
    alignas(64) std::array<T, rivals_per_batch * strip> metres;
    std::array<Point, rivals_per_batch> sources;
    std::array<double, rivals_per_batch> logs;
    std::array<T, rivals_per_batch> pulls;
    std::array<T, strip> sums;
    for (Index first = 0; first < leaves.size(); first += rivals_per_batch / rivals_per_leaf) {
        Index count = 0;
        for (Index k = first; k < std::min(leaves.size(), first + rivals_per_batch / rivals_per_leaf); ++k) {
            const BoxTree::Node& node = tree_.nodes()[leaves[k].second];
            std::copy_n(&places_[node.begin], node.size(), &sources[count]);
            std::copy_n(&log_attractiveness_[node.begin], node.size(), &logs[count]);
            count += node.size();
        }
        kernels::distances<T>(targets.places, {sources.data(), count}, metres.data());
        double power = unknown;
        for (Index k = 0; k < decays.size(); ++k) {
            if (leaves[first].first > reaches[k]) continue;
            if (power != decays[k].power) {
                power = decays[k].power;
                for (Index j = 0; j < count; ++j) pulls[j] = static_cast<T>(power == 0 ? 1 : std::exp(power * logs[j]));
            }
            kernels::decay_sums<T>(decays[k], metres.data(), pulls.data(), count, sums.data());
            for (Index i = 0; i < strip; ++i) out[k * strip + i] += sums[i];
        }
    }

    for (Index k = 0; k < decays.size(); ++k) {
        T* const sum = out + k * strip;
        for (Index i = 0; i < targets.places.size(); ++i) {
            if (decays[k].power != 0)
                sum[i] *= static_cast<T>(std::exp(-decays[k].power * targets.log_attractiveness[i]));
            if (targets.are_rivals) sum[i] = std::max(T{0}, sum[i] - 1);
        }
    }
    kernels::logarithms_1p(out, decays.size() * strip);
}

template void Rivals::crowding_strips(const Targets&, const std::vector<Decay>&, float*) const;
template void Rivals::crowding_strips(const Targets&, const std::vector<Decay>&, double*) const;

arma::mat Rivals::crowding(const Targets& targets, const std::vector<Decay>& decays, const Progress& progress) const {
    arma::mat result(targets.places.size(), decays.size(), arma::fill::none);
    const Points all(targets.places.begin(), targets.places.end());
    const std::vector<Indices> groups = compact_groups(all, strip);
    parallel_runs(groups.size(), 4, [&](Index begin, Index end) {
        progress.check();
        Values strips(decays.size() * strip);
        for (Index g = begin; g < end; ++g) {
            const Indices& group = groups[g];
            Values logs;
            for (const Index i : group) logs.push_back(targets.log_attractiveness[i]);
            crowding_strips({pick(all, group), logs, targets.are_rivals}, decays, strips.data());
            for (Index k = 0; k < decays.size(); ++k) {
                for (Index i = 0; i < group.size(); ++i) result.at(group[i], k) = strips[k * strip + i];
            }
        }
    });
    return result;
}

arma::mat Rivals::crowding_slopes(const Targets& targets, const Decay& decay, const Progress& progress) const {
    arma::mat slopes(targets.places.size(), 3);
    parallel_runs(targets.places.size(), 64, [&](Index begin, Index end) {
        progress.check();
        for (Index i = begin; i < end; ++i) {
            const Point& place = targets.places[i];
            double total = targets.are_rivals ? 0 : 1;
            arma::rowvec3 slope(arma::fill::zeros);
            for (const Index leaf : tree_.leaves_near({place, place}, reach(decay))) {
                for (Index j = tree_.nodes()[leaf].begin; j < tree_.nodes()[leaf].end; ++j) {
                    // f = (a_j / a_i)^power * exp(-h^shape), with h = d / range
                    const double h = distance(place, places_[j]) / decay.range;
                    const double log_ratio = log_attractiveness_[j] - targets.log_attractiveness[i];
                    const double fades = std::pow(h, decay.shape);
                    const double f = std::exp(decay.power * log_ratio - fades);
                    total += f;
                    slope[0] += f * fades * decay.shape / decay.range;
                    slope[1] -= h > 0 ? f * fades * std::log(h) : 0;
                    slope[2] += f * log_ratio;
                }
            }
            slopes.row(i) = slope / total;
        }
    });
    return slopes;
}

Values mutual_crowding(const Points& places, const Values& log_attractiveness, const Decay& decay,
                       const Progress& progress) {
    return to_values(
        Rivals(places, log_attractiveness).crowding({places, log_attractiveness, true}, {decay}, progress));
}

}  // namespace gpm
