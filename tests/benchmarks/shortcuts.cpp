// What each threshold of base/tuning.h saves: a job just beyond it, with the threshold as it is and out of reach.
#include <chrono>
#include <iostream>

#include "engine/requests.h"
#include "engine/thresholds.h"
#include "gpm/streets.h"

namespace gpm::test {
namespace {

constexpr Index never = max_outlets;

double seconds_of(const std::function<void()>& job, const tuning::Thresholds& thresholds = {}) {
    const OtherThresholds other(thresholds);
    double least = infinity;
    for (double spent = 0, runs = 0; runs < 3 && spent < 4; ++runs) {
        const auto start = std::chrono::steady_clock::now();
        job();
        const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
        least = std::min(least, seconds);
        spent += seconds;
    }
    return least;
}

void print_saving(const std::string& title, double with, double without) {
    std::cout << "| " << title << " | " << std::lround(100 * (1 - with / without)) << "% |" << std::endl;
}

void print_saving(const std::string& title, const tuning::Thresholds& out_of_reach, const std::function<void()>& job) {
    print_saving(title, seconds_of(job), seconds_of(job, out_of_reach));
}

/// The plugin gives a fit several smoothings of each raster to choose among, for which powers stand in here.
Outlets outlets_of(Index count) {
    Outlets outlets = small_town({.count = count, .unknown_share = 0}).outlets;
    for (Covariate& raster : outlets.covariates) {
        for (const double step : {1, 2, 3, 4})
            raster.smoothed.push_back(
                {100 * step, each(raster.values, [&](double value) { return std::pow(value, 1 / (1 + step)); })});
    }
    return outlets;
}

/// Beside the first outlets, with their rasters' values.
Sites beside(const Outlets& outlets, Index count) {
    Sites sites = as_sites(outlets, std::vector<Form>(outlets.covariates.size())).rows(first_indices(count));
    for (Point& place : sites.places) place.x += 300;
    return {sites.places, sites.covariates};
}

void print_street_savings() {
    Outlets outlets = outlets_of(6000);
    StreetLines lines;
    const Index count = 300;
    for (Index line = 0; line < 2 * count; ++line) {
        const double across = 120 * real(line % count);
        for (Index k = 0; k < count; ++k)
            lines.vertices.push_back(line < count ? Point{across, 120 * real(k)} : Point{120 * real(k), across});
        lines.sizes.push_back(count);
    }
    const auto fitting = [&] {
        outlets.streets = std::make_shared<Streets>(lines);
        fit(outlets, {});
    };
    print_saving("`rough_reach` | Fit 6,000 along a lattice of 120 m", {.rough_reach = 1}, fitting);
    print_saving("`held`, for the outlets' ways | The same", {.held = 1}, fitting);
}

void print_plan_savings() {
    const Fit town = fit(outlets_of(100), {});
    const Market north(town, {"North"});
    PlanRequest request = priced_request(north, town, sites_near_own(town.outlets, 9, 1), 6, 1);
    request.budget = infinity;
    request.openings.min_spacing = 0;
    const auto planning = [&] { best_plan(north, request); };
    print_saving("`few_choices` | A plan among 15 choices", {.few_choices = 15}, planning);
    request.candidates = request.candidates.rows(first_indices(6));
    request.opening_costs.resize(6);
    request.max_move = 2;
    request.move_distance = 1e5;
    print_saving("`plans_to_try` | A plan among 12, with 2 moves", {.plans_to_try = never}, planning);
}

void print_savings() {
    const auto fitting = [](Index count) { return [outlets = outlets_of(count)] { fit(outlets, {}); }; };
    std::cout << "| Shortcut | Job | Time saved |\n";
    print_saving("`tiny` | Fit 400 outlets", {.tiny = 400}, fitting(400));
    print_saving("`small` | Fit 1,000", {.small = 1000}, fitting(1000));
    print_saving("`exact` | Fit 4,000", {.exact = 4000}, fitting(4000));
    print_saving("`large` | Fit 30,000", {.large = 30'000}, fitting(30'000));

    print_saving("`sampled` | Fit 300,000", {.sampled = never}, fitting(300'000));
    print_street_savings();

    const Fit town = fit(outlets_of(1500), {});
    const Market north(town, {"North"});
    const Sites candidates = beside(town.outlets, 1500);
    const auto some = [&](Index count) { return candidates.rows(first_indices(count)); };
    print_saving("`simulated_places` | A scenario of 20 sites among 1,500 outlets", {.simulated_places = never},
                 [&] { scenario(north, some(20), {}); });
    print_plan_savings();
    print_saving("`short_plan` | The best 40 of 400 sites", {.short_plan = never},
                 [&] { best_sites(north, some(400), {.count = 40}); });

    PlanRequest request = priced_request(north, town, candidates, 0, 1);
    request.budget = infinity;
    request.openings.count = 10;
    print_saving("`short_list` | A plan of 10 among 1,500 sites", {.short_list = never},
                 [&] { best_plan(north, request); });

    const Fit country = fit(outlets_of(40'000), {});
    const Sites everywhere = beside(country.outlets, 40'000);
    print_saving("`huge` | The potential at 40,000 sites among as many outlets", {.huge = never},
                 [&] { Surface(country, Surface::Detail::values).at(everywhere); });
    const Market chain(country, {"North"});
    print_saving("`conditioning_outlets` | A scenario of 5 sites among those", {.conditioning_outlets = never},
                 [&] { scenario(chain, beside(country.outlets, 5), {}); });

    print_saving("`closure_candidates` | The best 20 closures among those", {.closure_candidates = never},
                 [&] { best_closures(chain, first_indices(40'000), {.count = 20}); });

    Sites cells = candidates.rows(Indices(250'000, 0));
    for (Index k = 0; k < cells.size(); ++k)
        cells.places[k] = {3000 + 20 * real(k % 500), 3000 + real(k - k % 500) / 25};
    const auto mapping = [&](double cell) {
        return seconds_of([&] { Surface(town, Surface::Detail::uncertainty, {}, cell).at(cells); });
    };
    print_saving("Those of rasters | 250,000 cells among 1,500 outlets", mapping(20), mapping(0));
}

}  // namespace
}  // namespace gpm::test

int main() try {
    gpm::test::print_savings();
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
