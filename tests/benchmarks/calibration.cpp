// How often 95% intervals hold the truth, on simulated towns. Prints the first table of docs/calibration.md.
// Usage: calibration [towns per setting] [outlets] [linear or log]
#include <iomanip>
#include <iostream>
#include <random>

#include "benchmarks/truth.h"
#include "gpm/surface.h"
#include "inference/draws.h"
#include "linalg/blas.h"

namespace {

using gpm::Index;
using gpm::test::Truth;

struct Hits {
    double potential = 0;
    double conditional = 0;
    double sales = 0;
    double cells = 0;
};

void score(const gpm::Fit& fit, const gpm::Town& town, const Truth& truth, const gpm::TownOptions& options,
           Hits& hits) {
    const gpm::Estimates map = gpm::Surface(fit).at(truth.sites);
    std::mt19937_64 engine(options.seed);
    std::normal_distribution<double> luck(0, std::sqrt(town.noise_variance));
    for (Index i = 0; i < truth.potential.size(); ++i) {
        const double q = truth.potential[i];
        const double factor = std::pow(gpm::test::true_crowd(town.outlets, options, truth.sites.places[i], ""),
                                       options.interaction_strength);
        const double sales =
            factor * (options.logarithmic ? q * std::exp(luck(engine) - town.noise_variance / 2) : q + luck(engine));
        hits.potential += std::abs(map.potential[i] - q) <= 1.96 * map.potential_sd[i] ? 1 : 0;
        hits.conditional += std::abs(map.conditional[i] - q * factor) <= 1.96 * map.conditional_sd[i] ? 1 : 0;
        hits.sales += sales >= map.sales_low[i] && sales <= map.sales_high[i] ? 1 : 0;
        hits.cells += 1;
    }
}

/// None where nearly every refit runs to the longest range allowed.
std::vector<gpm::Parameters> bootstrap_or_none(const gpm::Problem& problem, const gpm::SummaryTable& table,
                                               const gpm::Options& options) try {
    return gpm::bootstrap_draws(problem, table, options, {}).for_maps;
} catch (const gpm::Error&) {
    return {};
}

void run_setting(gpm::TownOptions options, Index towns) {
    std::vector<Hits> hits(4);
    double found = 0;
    double significant = 0;
    for (options.seed = 1; options.seed <= towns; ++options.seed) {
        const gpm::Town town = gpm::simulate_town(options);
        const Truth truth(town);
        gpm::Fit fit = gpm::fit(town.outlets, {.learn_forms = false, .seed = options.seed});
        found += fit.interacts() ? 1 : 0;
        significant += fit.interaction_p <= 0.05 ? 1 : 0;
        score(fit, town, truth, options, hits[0]);
        fit.draws.clear();
        score(fit, town, truth, options, hits[1]);

        // The published methods, on the estimate that is already found.
        const gpm::Bounds bounds(fit.options, fit.outlets, fit.spacing);
        const gpm::Problem problem(fit.outlets, gpm::specification_of(fit), fit.options,
                                   fit.interacts() ? bounds : bounds.without_interaction(), {});
        const gpm::SummaryTable table(fit.terms, false, fit.estimate, problem.bounds);
        fit.options.draws = 20;
        fit.options.uncertainty = gpm::Uncertainty::bootstrap;
        fit.draws = bootstrap_or_none(problem, table, fit.options);
        if (!fit.draws.empty()) score(fit, town, truth, options, hits[2]);
        fit.options.uncertainty = gpm::Uncertainty::asymptotic;
        fit.draws = gpm::asymptotic_draws(problem, table, fit.options).for_maps;
        score(fit, town, truth, options, hits[3]);
    }
    std::cout << "| " << options.count << (options.logarithmic ? " | log | " : " | linear | ") << std::setprecision(1)
              << options.interaction_strength << " | " << 100 * found / static_cast<double>(towns) << " | "
              << 100 * significant / static_cast<double>(towns) << std::setprecision(0);
    for (const Hits& h : hits)
        std::cout << " | " << 100 * h.potential / h.cells << " / " << 100 * h.conditional / h.cells << " / "
                  << 100 * h.sales / h.cells;
    std::cout << " |" << std::endl;
}

}  // namespace

int main(int argc, char* argv[]) try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    const gpm::blas::SingleThread guard;
    const Index towns = arguments.empty() ? 200 : std::stoul(arguments[0]);
    const gpm::Indices counts =
        arguments.size() > 1 ? gpm::Indices{std::stoul(arguments[1])} : gpm::Indices{30, 75, 300};
    std::cout << std::fixed
              << "| Outlets | Scale | Strength | Kept | p ≤ 0.05 | Total | Kriging | Bootstrap | Asymptotic |\n";
    for (const Index count : counts) {
        for (const bool logarithmic : {false, true}) {
            for (const double strength : {0.0, -0.5, -1.0}) {
                if (arguments.size() > 2 && logarithmic != (arguments[2] == "log")) continue;
                // Noisier than the example town, so that weak competition is often missed.
                run_setting({.count = count,
                             .logarithmic = logarithmic,
                             .mean = logarithmic ? 3 : 35,
                             .latent_sd = logarithmic ? 0.35 : 10,
                             .noise_variance = logarithmic ? 0.08 : 25,
                             .interaction_strength = strength,
                             .max_side = 20},
                            towns);
            }
        }
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
