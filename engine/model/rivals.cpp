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
    if (!places.empty()) log_range_ = range_of(log_attractiveness);
}

double Rivals::reach(const Decay& decay, Precision precision) const {
    const double unequal = decay.power * (log_range_.high - log_range_.low);
    // On a plane, the rivals beyond h fades hold about h^(2 / shape - 1) exp(-h) of the sum.
    if (precision == Precision::rough) return fade_distance(decay, 7 + 5 / decay.shape + unequal / 2);
    return fade_distance(decay, std::max(18.0, std::log(real(places_.size()) / 1e-4) + unequal));
}

template <class T>
void Rivals::crowding_strips(const Targets& targets, const std::vector<Decay>& decays, T* out,
                             Precision precision) const {
    Values reaches(decays.size());
    std::transform(decays.begin(), decays.end(), reaches.begin(),
                   [&](const Decay& decay) { return reach(decay, precision); });
    const Box box = Box::around(targets.places);
    std::vector<std::pair<double, Index>> leaves;
    for (const Index leaf : tree_.leaves_near(box, range_of(reaches).high)) {
        leaves.emplace_back(tree_.nodes()[leaf].box.gap(box), leaf);
    }
    std::sort(leaves.begin(), leaves.end());

    std::fill_n(out, decays.size() * strip, T{0});
    // Pulls are taken against a middling outlet's, which keeps them within the range of a float.
    const double middle = (log_range_.low + log_range_.high) / 2;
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
                for (Index j = 0; j < count; ++j)
                    pulls[j] = static_cast<T>(power == 0 ? 1 : std::exp(power * (logs[j] - middle)));
            }
            kernels::decay_sums<T>(decays[k], metres.data(), pulls.data(), count, sums.data());
            for (Index i = 0; i < strip; ++i) out[k * strip + i] += sums[i];
        }
    }

    for (Index k = 0; k < decays.size(); ++k) {
        T* const sum = out + k * strip;
        for (Index i = 0; i < targets.places.size(); ++i) {
            if (decays[k].power != 0)
                sum[i] *= static_cast<T>(std::exp(decays[k].power * (middle - targets.log_attractiveness[i])));
            if (targets.are_rivals) sum[i] = std::max(T{0}, sum[i] - 1);
        }
    }
    kernels::logarithms_1p(out, decays.size() * strip);
}

template void Rivals::crowding_strips(const Targets&, const std::vector<Decay>&, float*, Precision) const;
template void Rivals::crowding_strips(const Targets&, const std::vector<Decay>&, double*, Precision) const;

arma::mat Rivals::crowding(const Targets& targets, const std::vector<Decay>& decays, const Progress& progress,
                           Precision precision) const {
    arma::mat result(targets.places.size(), decays.size(), arma::fill::none);
    const Indices own_order =
        targets.order.empty() ? strip_order({targets.places.begin(), targets.places.end()}) : Indices();
    const std::span<const Index> order = targets.order.empty() ? own_order : targets.order;
    const auto fill = [&]<class T>(std::span<const Index> group, std::vector<T> strips) {
        Points places;
        Values logs;
        for (const Index i : group) {
            places.push_back(targets.places[i]);
            logs.push_back(targets.log_attractiveness[i]);
        }
        crowding_strips({places, logs, targets.are_rivals}, decays, strips.data(), precision);
        for (Index k = 0; k < decays.size(); ++k) {
            for (Index i = 0; i < group.size(); ++i) result.at(group[i], k) = strips[k * strip + i];
        }
    };
    const auto fits_floats = [&](const Decay& decay) { return decay.power * (log_range_.high - log_range_.low) < 12; };
    const bool single = precision == Precision::rough && std::all_of(decays.begin(), decays.end(), fits_floats);
    parallel_runs(order.size(), strip, [&](Index begin, Index end) {
        progress.check();
        if (single) return fill(order.subspan(begin, end - begin), std::vector<float>(decays.size() * strip));
        fill(order.subspan(begin, end - begin), Values(decays.size() * strip));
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

Indices strip_order(const Points& places) {
    return BoxTree(places, strip).order();
}

Values mutual_crowding(const Points& places, const Values& log_attractiveness, const Decay& decay,
                       const Progress& progress) {
    return to_values(
        Rivals(places, log_attractiveness).crowding({places, log_attractiveness, true}, {decay}, progress));
}

}  // namespace gpm
