// False alarms, and the intervals of networks with periods, owners and kinds, all with the default options.
// Prints those tables of docs/calibration.md. Usage: networks [towns per row] [alarms, chains, evidence or moves]
#include <iostream>
#include <numbers>

#include "base/parallel.h"
#include "base/statistics.h"
#include "benchmarks/study.h"
#include "benchmarks/truth.h"
#include "engine/towns.h"
#include "gpm/siting.h"

namespace gpm::test {
namespace {

/// Prints the mean over the towns of each share that `score(seed)` gives, as a percentage.
template <class Score>
void print_means(Index towns, const Score& score) {
    std::vector<Values> scores(towns);
    parallel_for(towns, [&](Index k) { scores[k] = score(k + 1); });
    for (Index column = 0; column < scores[0].size(); ++column)
        std::cout << " | " << 100 * mean(each(scores, [&](const Values& row) { return row[column]; }));
    std::cout << " |" << std::endl;
}

double share(bool happened) {
    return happened ? 1 : 0;
}

void print_false_alarms(Index towns) {
    std::cout << "| Towns without competition | Kept | p ≤ 0.05 |\n";
    for (const auto& null_case : null_cases) {
        std::cout << "| " << null_case.first;
        print_means(towns, [&](std::uint64_t seed) {
            NullCase data = null_case.second(seed);
            data.options.uncertainty = Uncertainty::kriging;
            data.options.seed = seed;
            const Fit model = fit(data.outlets, data.options);
            return Values{share(model.interacts()), share(model.interaction_p <= 0.05)};
        });
    }
}

/// A town with chains, its fit, and what new outlets would really sell in it.
class Trial {
public:
    Trial(const TownOptions& options, Kinds kinds)
        : options_(options),
          town_(simulate_town(options)),
          truth_(town_),
          fit_(fit(with_chains(town_.outlets, options.seed), {.seed = options.seed, .kinds = kinds})),
          random_(options.seed, Stream::town, 1) {}

    Values scores() {
        const auto covers = [&](const std::string& name, double truth) {
            const auto found = std::find_if(fit_.summary.rows.begin(), fit_.summary.rows.end(),
                                            [&](const Summary::Row& row) { return row.name == name; });
            return share(found != fit_.summary.rows.end() && contains(found->interval, truth));
        };
        Values row{share(fit_.interacts()), share(fit_.interacts() && fit_.estimate.decay.rival_weight < 1),
                   covers("delta", options_.interaction_strength), covers("phi", options_.interaction_range)};
        for (const Chain& chain : chains) row.push_back(sales_coverage(chain));
        row.push_back(plan_coverage(chains[1]));
        row.push_back(closure_coverage(chains[1]));
        return row;
    }

private:
    Sites sites_of(const Chain& chain) const {
        Sites sites = truth_.sites;
        sites.attributes = {{.name = "chain", .labels = {chain.name}}};
        sites.owners = {chain.name};
        return sites;
    }

    /// At the default age of 3, and without rivals.
    double lone_sales(const Chain& chain, Index site) {
        const bool history = options_.periods > 1;
        const double variance = town_.noise_variance + square(chain.sd) + (history ? square(0.04) : 0);
        const double ramp = history ? -std::numbers::ln2 * std::exp(-3) : 0;
        return truth_.potential[site] *
               std::exp(chain.level + ramp - town_.noise_variance / 2 + std::sqrt(variance) * random_.normal());
    }

    double factor(double crowd) const { return std::pow(crowd, options_.interaction_strength); }

    double sales_coverage(const Chain& chain) {
        const Estimates map = Surface(fit_).at(sites_of(chain));
        return mean(each(first_indices(truth_.sites.size()), [&](Index i) {
            const double crowd = true_crowd(fit_.outlets, options_, truth_.sites.places[i], chain.name);
            return share(contains({map.sales_low[i], map.sales_high[i]}, lone_sales(chain, i) * factor(crowd)));
        }));
    }

    /// Whether the interval holds what the chain gains by opening at five places.
    double plan_coverage(const Chain& chain) {
        Indices chosen = random_.permutation(truth_.sites.size());
        chosen.resize(5);
        const Sites sites = sites_of(chain).rows(chosen);
        const Outlets& today = fit_.outlets;
        Outlets after{.places = today.places, .owners = today.owners};
        append(after.places, sites.places);
        after.owners.resize(after.size(), chain.name);
        // An outlet counts itself, in place of the 1.
        const auto kept = [&](const Outlets& open, Index i) {
            return factor(true_crowd(open, options_, open.places[i], chain.name) - 1);
        };
        double gain = 0;
        for (Index i = 0; i < today.size(); ++i) {
            if (today.owners[i] == chain.name) gain += today.volumes[i] * (kept(after, i) / kept(today, i) - 1);
        }
        for (Index k = 0; k < chosen.size(); ++k) gain += lone_sales(chain, chosen[k]) * kept(after, today.size() + k);
        return share(contains(scenario(Market(fit_, {.owner = chain.name}), sites, {}).own_interval, gain));
    }

    /// Whether the interval holds what the chain loses by the three closures that the model chooses. What passes to the
    /// others is capped as in the model, or a small outlet's closing would be a gain.
    double closure_coverage(const Chain& chain) const {
        const Indices all = first_indices(fit_.outlets.size());
        const Scenario plan = best_closures(Market(fit_, {.owner = chain.name}), all, {});
        Fit truth = fit_;
        truth.estimate.strength = options_.interaction_strength;
        truth.estimate.decay = {options_.interaction_range, 1, 0, options_.rival_weight};
        truth.draws.clear();
        const double change =
            scenario(Market(truth, {.owner = chain.name}), {.close = each(plan.steps, &Step::row)}).own_change;
        return share(contains({plan.own_interval.low - 1e-6, plan.own_interval.high + 1e-6}, change));
    }

    TownOptions options_;
    Town town_;
    Truth truth_;
    Fit fit_;
    Random random_;
};

/// One more outlet joins a town at a place whose true potential is known, and then moves to another such place.
double move_coverage(const TownOptions& options, Index cells_away) {
    Town town = simulate_town(options);
    const Truth truth(town);
    Random random(options.seed, Stream::town, 1);
    const Index from = random.below(truth.sites.size() - cells_away);
    const Sites here = truth.sites.rows({from});
    const Sites there = truth.sites.rows({from + cells_away});
    const Outlets others = town.outlets;
    const auto factor = [&](double crowd) { return std::pow(crowd, options.interaction_strength); };
    const double luck = std::exp(std::sqrt(town.noise_variance) * random.normal() - town.noise_variance / 2);
    const auto sales = [&](Index site) {
        return luck * truth.potential[site] * factor(true_crowd(others, options, truth.sites.places[site], ""));
    };

    Outlets all{.places = others.places, .volumes = others.volumes, .covariates = others.covariates};
    for (Index i = 0; i < others.size(); ++i) {
        const double crowd = true_crowd(others, options, others.places[i], "") - 1;
        all.volumes[i] *=
            factor(1 + std::exp(-distance(others.places[i], here.places[0]) / options.interaction_range) / crowd);
    }
    all.places.push_back(here.places[0]);
    all.volumes.push_back(sales(from));
    for (Index c = 0; c < all.covariates.size(); ++c) all.covariates[c].values.push_back(here.covariates[c][0]);
    const Fit model = fit(all, {.seed = options.seed, .diagnose = false});
    const Scenario moved = scenario(Market(model, {}), {.moves = {{others.size()}, here, there}});
    return share(contains(moved.change_intervals.back(), sales(from + cells_away) - sales(from)));
}

void print_moves(Index towns) {
    std::cout << "| δ | Near | Far |\n";
    for (const double strength : {0.0, -0.5, -1.0}) {
        std::cout << "| " << strength;
        print_means(towns, [&](std::uint64_t seed) {
            const TownOptions options{.unknown_share = 0,
                                      .logarithmic = true,
                                      .interaction_strength = strength,
                                      .seed = seed,
                                      .max_side = 40};
            return Values{move_coverage(options, 1), move_coverage(options, 150)};
        });
    }
}

void print_evidence(Index towns) {
    std::cout << "| Strength | Diversion | Rule chosen | Interval holds the ratio |\n";
    for (const auto& [strength, ratio] : {std::pair{0.0, 0.0}, {-0.5, 0.0}, {0.0, 0.4}}) {
        std::cout << "| " << strength << " | " << ratio;
        print_means(towns, [strength = strength, ratio = ratio](std::uint64_t seed) {
            const Options quick{.learn_forms = false,
                                .correlation_range = 500,
                                .noise_share = 0.9,
                                .uncertainty = Uncertainty::kriging,
                                .seed = seed,
                                .diagnose = false};
            const Changes changes = *fit(closing_history(seed, strength, ratio), quick).changes;
            const Interval drawn = central_interval(each(changes.diversion_draws, &Diversion::ratio));
            return Values{share(changes.diversion.has_value()), share(contains(drawn, ratio))};
        });
    }
    std::cout << "| Outlets with luck alone | Local effects found | Lift above 1 | 50 m cost the best a tenth |\n";
    for (const Index count : {15, 40, 200}) {
        std::cout << "| " << count;
        print_means(towns, [&](std::uint64_t seed) {
            const Fit model = fit(lucky_town(count, seed), {.uncertainty = Uncertainty::kriging, .diagnose = false});
            const Index best = descending(model.outlets.volumes)[0];
            const Point place = model.outlets.places[best];
            const Scenario moved = scenario(
                Market(model, {}), {.moves = {{best}, {.places = {place}}, {.places = {{place.x + 50, place.y}}}}});
            return Values{share(model.estimate.field.noise_share < 0.99), share(model.place_lift.interval.low > 1),
                          share(moved.after[best] < 0.9 * moved.before[best])};
        });
    }
}

void print_networks(Index towns) {
    struct Setting {
        Index periods;
        double strength;
        double rival_weight;
        Kinds kinds = Kinds::automatic;
    };
    std::cout
        << "| Periods | δ | κ | `KINDS` | Kept | κ < 1 | δ | φ | Even chain | Middling | Uneven | Gain | Loss |\n";
    for (const Setting& setting : {Setting{6, 0, 1}, Setting{6, -0.5, 1}, Setting{6, -0.5, 0.2}, Setting{1, 0, 1},
                                   Setting{1, -0.5, 1}, Setting{1, -0.5, 1, Kinds::equal}}) {
        std::cout << "| " << setting.periods << " | " << setting.strength << " | " << setting.rival_weight
                  << (setting.kinds == Kinds::equal ? " | equal" : " | automatic");
        print_means(towns, [&](std::uint64_t seed) {
            return Trial({.count = 150,
                          .unknown_share = 0,
                          .logarithmic = true,
                          .interaction_strength = setting.strength,
                          .seed = seed,
                          .max_side = 20,
                          .rival_weight = setting.rival_weight,
                          .periods = setting.periods},
                         setting.kinds)
                .scores();
        });
    }
}

}  // namespace
}  // namespace gpm::test

int main(int argc, char* argv[]) {
    using namespace gpm::test;
    return run_study(argc, argv,
                     {{"alarms", print_false_alarms},
                      {"chains", print_networks},
                      {"evidence", print_evidence},
                      {"moves", print_moves}});
}
