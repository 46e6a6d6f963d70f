#include "gpm/coverage.h"

#include "engine/support.h"

namespace gpm::test {
namespace {

/// An even plain of 4 km by 4, in cells of 100 m.
Residents plain_of_people() {
    Residents residents;
    for (Index cell = 0; cell < 1600; ++cell) {
        const Index row = cell / 40;
        residents.places.push_back({100 * real(cell % 40) + 50, 100 * real(row) + 50});
        residents.people.push_back(10);
    }
    return residents;
}

}  // namespace

TEST_CASE("cover finds what trying every set of sites finds") {
    const auto objective = GENERATE(CoverageObjective::most_people, CoverageObjective::least_distance);
    const Points places = scattered(74, 4000);
    CoverageRequest request{.outlets = {places[0], places[1]},
                            .residents = {{places.begin() + 14, places.end()},
                                          each(first_indices(60), [](Index c) { return real(c % 7); })},
                            .candidates = {places.begin() + 2, places.begin() + 14},
                            .radius = 1100,
                            .count = 3,
                            .objective = objective};
    const auto worth = [&](const Indices& sites) {
        Points open = pick(request.candidates, sites);
        append(open, request.outlets);
        return sum(each(first_indices(60), [&](Index c) {
            const double way =
                range_of(each(open, [&](const Point& at) { return distance(at, request.residents.places[c]); })).low;
            return request.residents.people[c] *
                   (objective == CoverageObjective::most_people ? real(way <= 1100 ? 1 : 0) : -way);
        }));
    };
    double best = -infinity;
    for (Index a = 0; a < 12; ++a) {
        for (Index b = 0; b < a; ++b) {
            for (Index c = 0; c < b; ++c) best = std::max(best, worth({a, b, c}));
        }
    }
    CHECK(worth(cover(request).sites) == Approx(best));
    request.outlets.clear();
    CHECK_THROWS_WITH(cover(request), says("needs an outlet"));
}

TEST_CASE("customers give back the catchment rule that they were drawn from, whatever the strays") {
    const Residents residents = plain_of_people();
    const Points places{{1000, 1000}, {3000, 1100}, {900, 3000}, {3100, 2900}, {2000, 2000}, {2000, 500}};
    const Sellers sellers{places, Values(6, 100), Labels(6), std::vector<bool>(6, true)};
    const bool has_strays = GENERATE(false, true);
    const CatchmentRule truth{.scale = 0.2, .power = 4, .balance = 0};
    const Values reaches = each(places, [&](const Point& outlet) {
        return median(each(residents.places, [&](const Point& home) { return distance(home, outlet); }));
    });
    Customers customers;
    for (const Point& home : residents.places) customers.homes.push_back({{home}, {1}});
    Random random(1, Stream::town);
    for (Index j = 0; j < places.size(); ++j) {
        const double scale = truth.scale * std::sqrt(reaches[j] * median(reaches));
        const Values chances = normalised(each(residents.places, [&](const Point& home) {
            return -truth.power * std::log1p(distance(home, places[j]) / scale);
        }));
        for (Index k = 0; k < 200; ++k) {
            customers.sellers.push_back(j);
            customers.home_of.push_back(has_strays && k % 40 == 0 ? random.below(1600)
                                                                  : locate(chances, random.uniform()).first);
        }
    }
    customers.weights.resize(customers.sellers.size(), 1);
    const CatchmentCalibration found = calibrate(sellers, residents, customers, {.balance = 0}, nullptr);
    const Catchments fitted(sellers, residents, found.rule, nullptr, 0.5);
    CHECK(fitted.range() == Approx(0.2 * median(reaches) * std::expm1(0.25)).epsilon(0.2));
    CHECK(found.common_part > 0.8);
    CHECK(found.common_part_before < found.common_part - 0.1);
    CHECK(Catchments(sellers, residents, CatchmentRule(), nullptr, 0.5).purchases(residents).total == Approx(600));
}

}  // namespace gpm::test
