// False alarms, and the intervals of networks with periods, owners and kinds, all with the default options.
// Prints those tables of docs/calibration.md. Usage: networks [towns per row] [alarms or chains]
#include <iomanip>
#include <iostream>
#include <numbers>

#include "base/parallel.h"
#include "base/statistics.h"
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

    TownOptions options_;
    Town town_;
    Truth truth_;
    Fit fit_;
    Random random_;
};

void print_networks(Index towns) {
    struct Setting {
        Index periods;
        double strength;
        double rival_weight;
        Kinds kinds = Kinds::automatic;
    };
    std::cout << "| Periods | δ | κ | `KINDS` | Kept | κ < 1 | δ | φ | Even chain | Middling | Uneven | Gain |\n";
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

int main(int argc, char* argv[]) try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    const gpm::Index towns = arguments.empty() ? 200 : std::stoul(arguments[0]);
    const std::string only = arguments.size() > 1 ? arguments[1] : "";
    std::cout << std::fixed << std::setprecision(1);
    if (only != "chains") gpm::test::print_false_alarms(towns);
    if (only != "alarms") gpm::test::print_networks(towns);
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
