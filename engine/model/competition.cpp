#include "model/competition.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "base/tuning.h"
#include "model/competition_kernels.h"

namespace gpm {
namespace {

using kernels::strip;
constexpr Index rivals_per_leaf = 16;
/// Few enough that their distances to a strip stay in cache.
constexpr Index rivals_per_batch = 64;
/// Beyond these exponents f is under 2e-8 and 1e-6.
constexpr double negligible_exponent = 18;
constexpr double street_exponent = 14;

/// (a / a0)^power, from the logarithms of the attractiveness.
double pull(const Decay& decay, double log_attractiveness, double log_reference = 0) {
    return decay.power == 0 ? 1 : std::exp(decay.power * (log_attractiveness - log_reference));
}

/// k
double owner_weight(double rival_weight, const Competitor& a, const Competitor& b) {
    return a.owner == b.owner && a.owner != 0 ? 1 : rival_weight;
}

/// The same as a strip per source.
template <class T>
std::vector<T> owner_weights(double rival_weight, std::span<const Competitor> targets, const Competitors& sources) {
    std::vector<T> strips(sources.size() * strip);
    for (Index j = 0; j < sources.size(); ++j) {
        for (Index i = 0; i < targets.size(); ++i)
            strips[j * strip + i] = static_cast<T>(owner_weight(rival_weight, targets[i], sources[j]));
    }
    return strips;
}

/// For single weights and entrants. Straight lines need none.
double street_reach(const Decay& decay, const Competitor& competitor) {
    return competitor.access.router == nullptr ? infinity : fade_distance(decay, street_exponent);
}

}  // namespace

double weight(const Decay& decay, const Competitor& on, const Competitor& from) {
    return owner_weight(decay.rival_weight, on, from) * pull(decay, from.log_attractiveness, on.log_attractiveness) *
           decay.at(separation(on, from, street_reach(decay, from)));
}

Values distance_weights(const Decay& decay, std::span<const Competitor> targets, std::span<const Competitor> sources,
                        double reach) {
    Values metres(sources.size() * strip);
    separations<double>(targets, sources, reach, metres);
    Values weights(metres.size());
    for (Index j = 0; j < metres.size(); j += strip)
        kernels::decay_sums<double>(decay, {&metres[j], strip}, std::array{1.0}, {}, {&weights[j], strip});
    for (Index k = 0; k < metres.size(); ++k) weights[k] = metres[k] <= reach ? weights[k] : 0;
    return weights;
}

double fade_distance(const Decay& decay, double exponent) {
    return decay.range * std::pow(exponent, 1 / decay.shape);
}

double loss_to_one_rival(const Parameters& parameters, double metres, double weight) {
    return share_lost(std::log1p(weight * parameters.decay.at(metres)), parameters.strength);
}

CompetitionIndex::CompetitionIndex(const Competitors& outlets)
    : tree_(places_of(outlets), rivals_per_leaf), outlets_(pick(outlets, tree_.order())) {
    if (outlets.empty()) return;
    log_attractiveness_ = range_of(each(outlets, &Competitor::log_attractiveness));
    speed_ratio_ = speed_ratio(outlets[0]);
    along_streets_ = outlets[0].access.router != nullptr;
    const Streets::Known* known = along_streets_ ? outlets[0].access.router->known() : nullptr;
    if (known != nullptr && known->outlets == places_of(outlets)) known_ = &known->index;
}

double CompetitionIndex::reach(const Decay& decay, Precision precision) const {
    const double unequal = decay.power * (log_attractiveness_.high - log_attractiveness_.low);
    // On a plane, the rivals beyond the exponent h hold about h^(2 / shape - 1) exp(-h) of the sum.
    if (precision != Precision::full) return speed_ratio_ * fade_distance(decay, 7 + 5 / decay.shape + unequal / 2);
    if (along_streets_)
        return speed_ratio_ * fade_distance(decay, std::max(street_exponent, 7 + 5 / decay.shape) + unequal / 2);
    return fade_distance(decay, std::max(negligible_exponent, std::log(real(outlets_.size()) / 1e-4) + unequal));
}

template <class T>
void CompetitionIndex::known_strips(std::span<const Competitor> members, const std::vector<Decay>& decays,
                                    std::span<T> out) const {
    const auto row_of = [&](const Competitor& member) {
        for (const Index leaf : tree_.leaves_near({member.place, member.place}, 0)) {
            for (Index j = tree_.nodes()[leaf].begin; j < tree_.nodes()[leaf].end; ++j) {
                const Competitor& outlet = outlets_[j];
                if (outlet.place == member.place && outlet.owner == member.owner &&
                    outlet.log_attractiveness == member.log_attractiveness)
                    return tree_.order()[j];
            }
        }
        throw Error("An excerpt of the streets serves only the model's own outlets.");
    };
    const Indices rows = each(members, row_of);
    std::fill(out.begin(), out.end(), T{0});
    for (Index k = 0; k < decays.size(); ++k) {
        const auto column = static_cast<Index>(std::ranges::find(known_->decays, decays[k]) - known_->decays.begin());
        if (column == known_->decays.size())
            throw Error("An excerpt of the streets serves only the model's own ranges.");
        for (Index i = 0; i < rows.size(); ++i) out[k * strip + i] = static_cast<T>(known_->values[column][rows[i]]);
    }
}

template <class T>
void CompetitionIndex::strips(const Targets& targets, const std::vector<Decay>& decays, std::span<T> out,
                              Precision precision) const {
    if (known_ != nullptr && targets.are_members) return known_strips(targets.competitors, decays, out);
    const Values reaches = each(decays, [&](const Decay& decay) { return reach(decay, precision); });

    const double longest =
        range_of(reaches).high * (precision == Precision::rough && along_streets_ ? tuning::thresholds.rough_reach : 1);
    const Box box = Box::around(places_of(targets.competitors));
    std::vector<std::pair<double, Index>> leaves;
    for (const Index leaf : tree_.leaves_near(box, longest)) {
        leaves.emplace_back(tree_.nodes()[leaf].box.gap(box), leaf);
    }
    std::sort(leaves.begin(), leaves.end());

    std::fill(out.begin(), out.end(), T{0});
    // Pulls are taken against a middling outlet's, which keeps them within the range of a float.
    const double middle = (log_attractiveness_.low + log_attractiveness_.high) / 2;
    // Filled before use, and too hot to clear
    alignas(64) std::array<T, rivals_per_batch * strip> metres;
    std::array<T, rivals_per_batch> pulls;
    std::array<T, 2 * strip> sums{};  // Over all the rivals, and over each target's owner's.
    // Decays that differ in the rival weight alone share those sums.
    const Distinct patterns(each(decays, [](const Decay& decay) {
        return Decay{decay.range, decay.shape, decay.power};
    }));
    const bool owners_count =
        std::any_of(decays.begin(), decays.end(), [](const Decay& decay) { return decay.rival_weight != 1; });
    const auto sharing = each(first_indices(patterns.values.size()), [&](Index p) { return patterns.holders(p); });
    // A map's cell must not depend on which others share its strip, so there a coarse sum is cut rival by rival.
    Values last_exponents(sharing.size(), infinity);
    for (Index p = 0; precision != Precision::full && !targets.are_members && p < sharing.size(); ++p)
        last_exponents[p] = patterns.values[p].exponent(reaches[sharing[p][0]] / speed_ratio_);
    Competitors rivals;
    for (Index first = 0; first < leaves.size(); first += rivals_per_batch / rivals_per_leaf) {
        const Index end = std::min(leaves.size(), first + rivals_per_batch / rivals_per_leaf);
        rivals.clear();
        for (Index k = first; k < end; ++k) {
            const BoxTree::Node& node = tree_.nodes()[leaves[k].second];
            rivals.insert(rivals.end(), outlets_.data() + node.begin, outlets_.data() + node.end);
        }
        separations<T>(targets.competitors, rivals, longest / speed_ratio_, metres, targets.are_members);
        const std::vector<T> same = owners_count ? owner_weights<T>(0, targets.competitors, rivals) : std::vector<T>();
        double power = unknown;
        for (Index p = 0; p < sharing.size(); ++p) {
            const Decay& pattern = patterns.values[p];
            Index count = 0;  // Of the rivals in the leaves that it reaches.
            for (Index k = first; k < end && leaves[k].first <= reaches[sharing[p][0]]; ++k)
                count += tree_.nodes()[leaves[k].second].size();
            if (count == 0) continue;
            if (power != pattern.power) {
                power = pattern.power;
                for (Index j = 0; j < rivals.size(); ++j)
                    pulls[j] = static_cast<T>(pull(pattern, rivals[j].log_attractiveness, middle));
            }
            kernels::decay_sums<T>(pattern, metres, {pulls.data(), count}, same, sums, last_exponents[p]);
            for (const Index k : sharing[p]) {
                const auto others = static_cast<T>(decays[k].rival_weight);
                for (Index i = 0; i < strip; ++i)
                    out[k * strip + i] += others * sums[i] + (1 - others) * sums[strip + i];
            }
        }
    }

    for (Index k = 0; k < decays.size(); ++k) {
        for (Index i = 0; i < targets.competitors.size(); ++i) {
            T& sum = out[k * strip + i];
            const Competitor& target = targets.competitors[i];
            sum *= static_cast<T>(pull(decays[k], middle, target.log_attractiveness));
            if (targets.are_members)
                sum = std::max(T{0}, sum - static_cast<T>(owner_weight(decays[k].rival_weight, target, target)));
        }
    }
    kernels::logarithms_1p(out);
}

template void CompetitionIndex::strips(const Targets&, const std::vector<Decay>&, std::span<float>, Precision) const;
template void CompetitionIndex::strips(const Targets&, const std::vector<Decay>&, std::span<double>, Precision) const;

arma::mat CompetitionIndex::at(const Targets& targets, const std::vector<Decay>& decays, const Progress& progress,
                               Precision precision) const {
    arma::mat result(targets.competitors.size(), decays.size(), arma::fill::none);
    const Indices own_order = targets.order.empty() ? compact_order(targets.competitors) : Indices();
    const std::span<const Index> order = targets.order.empty() ? own_order : targets.order;
    const auto fill = [&]<class T>(std::span<const Index> group, std::vector<T> values) {
        const Competitors some = each(group, [&](Index i) { return targets.competitors[i]; });
        strips<T>({some, targets.are_members}, decays, values, precision);
        for (Index k = 0; k < decays.size(); ++k) {
            for (Index i = 0; i < group.size(); ++i) result.at(group[i], k) = values[k * strip + i];
        }
    };
    const auto fits_floats = [&](const Decay& decay) {
        return decay.power * (log_attractiveness_.high - log_attractiveness_.low) < 12;
    };
    const bool single = precision != Precision::full && std::all_of(decays.begin(), decays.end(), fits_floats);
    parallel_runs(order.size(), strip, [&](Index begin, Index end) {
        progress.check();
        if (single) return fill(order.subspan(begin, end - begin), std::vector<float>(decays.size() * strip));
        fill(order.subspan(begin, end - begin), Values(decays.size() * strip));
    });
    return result;
}

arma::mat CompetitionIndex::slopes(const Targets& targets, const Decay& decay, const Progress& progress) const {
    arma::mat result(targets.competitors.size(), 3);
    parallel_runs(result.n_rows, 64, [&](Index begin, Index end) {
        progress.check();
        for (Index i = begin; i < end; ++i) {
            const Competitor& target = targets.competitors[i];
            double crowd = 1 - (targets.are_members ? weight(decay, target, target) : 0);
            arma::rowvec3 slope(arma::fill::zeros);
            for (const Index leaf : tree_.leaves_near({target.place, target.place}, reach(decay))) {
                for (Index j = tree_.nodes()[leaf].begin; j < tree_.nodes()[leaf].end; ++j) {
                    const double f = weight(decay, target, outlets_[j]);
                    const double metres = separation(target, outlets_[j], street_reach(decay, target));
                    const double exponent = decay.exponent(metres);
                    crowd += f;
                    slope[0] += f * exponent * decay.shape / decay.range;
                    slope[1] -= metres > 0 ? f * exponent * std::log(metres / decay.range) : 0;
                    slope[2] += f * (outlets_[j].log_attractiveness - target.log_attractiveness);
                }
            }
            result.row(i) = slope / crowd;
        }
    });
    return result;
}

Indices compact_order(std::span<const Competitor> competitors) {
    return BoxTree(places_of(competitors), strip).order();
}

arma::vec mutual_index(const Competitors& outlets, const Decay& decay, const Progress& progress) {
    return CompetitionIndex(outlets).at({outlets, true}, {decay}, progress);
}

std::vector<EntryEffect> entry_effects(const Decay& decay, double strength, const Competitors& entrants,
                                       const std::vector<Incumbent>& incumbents) {
    const auto terms = each(incumbents, [&](const Incumbent& one) {
        const double its = pull(decay, one.outlet.log_attractiveness);
        return kernels::LossTerms{one.copies * its, 1 / (its * one.crowd), one.copies * one.volume, one.own};
    });
    std::array<double, strip> pulls{};
    for (Index k = 0; k < entrants.size(); ++k) pulls.at(k) = pull(decay, entrants[k].log_attractiveness);
    arma::vec metres(incumbents.size() * strip, arma::fill::none);
    const Competitors outlets = each(incumbents, &Incumbent::outlet);
    separations<double>(entrants, outlets, street_reach(decay, entrants[0]), metres);
    const Values by_owner =
        decay.rival_weight == 1 ? Values() : owner_weights<double>(decay.rival_weight, entrants, outlets);
    std::array<double, 3 * strip> sums{};
    kernels::losses(decay, strength, metres, by_owner, terms, pulls, sums);
    for (Index k = 0; k < entrants.size(); ++k) sums[k] /= pulls[k];
    kernels::logarithms_1p<double>({sums.data(), strip});
    for (Index k = 0; k < strip; ++k) sums[k] *= strength;
    kernels::exponentials({sums.data(), strip});
    std::vector<EntryEffect> effects(entrants.size());
    for (Index k = 0; k < effects.size(); ++k) effects[k] = {sums[k], sums[strip + k], sums[2 * strip + k]};
    return effects;
}

Values weighted_sum_bounds(const Decay& decay, const std::vector<Ball>& balls, const Competitors& outlets,
                           Values amounts) {
    for (Index j = 0; j < outlets.size(); ++j) amounts[j] /= pull(decay, outlets[j].log_attractiveness);
    const Points sources = places_of(outlets);
    const Points middles = each(balls, [](const Ball& ball) { return ball.middle.place; });
    Values radii = each(balls, &Ball::radius);
    radii.resize(kernels::round_up(balls.size(), strip));
    Values bounds(radii.size());
    const Decay in_straight_line{decay.range * (outlets.empty() ? 1 : speed_ratio(outlets[0])), decay.shape};
    parallel_runs(balls.size(), 2 * strip, [&](Index begin, Index end) {
        arma::vec metres(sources.size() * strip, arma::fill::none);
        for (Index first = begin; first < end; first += strip) {
            // No separation is shorter than the straight line to the middle, less the radius, over the speed_ratio.
            kernels::distances<double>({&middles[first], std::min(strip, end - first)}, sources, {}, metres);
            for (Index j = 0; j < metres.size(); j += strip) {
                for (Index k = 0; k < strip; ++k) metres[j + k] = std::max(0.0, metres[j + k] - radii[first + k]);
            }
            kernels::decay_sums<double>(in_straight_line, metres, amounts, {}, {&bounds[first], strip});
        }
    });
    bounds.resize(balls.size());
    for (Index k = 0; k < balls.size(); ++k) bounds[k] *= pull(decay, balls[k].middle.log_attractiveness);
    return bounds;
}

}  // namespace gpm
