#include "gpm/streets.h"

#include "base/statistics.h"
#include "engine/support.h"
#include "engine/thresholds.h"
#include "gpm/street_excerpt.h"
#include "model/competition.h"
#include "model/design.h"

namespace gpm::test {
namespace {

StreetLines lines_of(const std::vector<Points>& paths, const Values& speeds = {}) {
    StreetLines lines{.speeds = speeds};
    for (const Points& path : paths) {
        append(lines.vertices, path);
        lines.sizes.push_back(path.size());
    }
    return lines;
}

double way(const std::vector<Points>& paths, const Point& from, const Point& to, const Values& speeds = {}) {
    return Streets(lines_of(paths, speeds)).distances(from, {to})[0];
}

/// Streets every `step` metres, which meet at inner vertices.
std::vector<Points> lattice(double side, double step) {
    const Indices numbers = first_indices(static_cast<Index>(side / step) + 1);
    std::vector<Points> paths;
    for (const Index a : numbers) {
        paths.push_back(each(numbers, [&](Index b) { return Point{real(a) * step, real(b) * step}; }));
        paths.push_back(each(numbers, [&](Index b) { return Point{real(b) * step, real(a) * step}; }));
    }
    return paths;
}

std::shared_ptr<const Streets> streets_of(const Town& town) {
    return std::make_shared<Streets>(
        lines_of(each(town.streets, &TownStreet::path), each(town.streets, &TownStreet::speed)));
}

Approx about(double metres) {
    return Approx(metres).epsilon(2e-4).margin(0.01);
}

}  // namespace

TEST_CASE("a way is the walks and the shortest path between their feet") {
    const std::vector<Points> corner{{{0, 0}, {1000, 0}}, {{1000, 0}, {1000, 800}}};
    CHECK(way(corner, {100, 30}, {960, 700}) == about(30 + 900 + 700 + 40));
    CHECK(way(corner, {100, 30}, {600, -20}) == about(30 + 500 + 20));
    CHECK(way(corner, {100, 30}, {100, 30}) == 0);
    // No street lies between these.
    CHECK(way(corner, {-5000, 0}, {-5000, 300}) == about(300));
    const std::vector<Points> ring{{{0, 0}, {1000, 0}, {1000, 1000}, {0, 1000}, {0, 0}}};
    CHECK(way(ring, {100, 0}, {0, 200}) == about(300));
}

TEST_CASE("lines meet as they were meant to") {
    const Points main{{0, 0}, {1000, 0}};
    const Point start{0, 0};
    const Point end{500, 600};
    SECTION("at an inner vertex, even if they miss") {
        const Points with_vertex{{0, 0}, {500, 0}, {1000, 0}};
        CHECK(way({with_vertex, {{500, -600}, {500.03, 0.04}, end}}, start, end) == Approx(1100).margin(0.3));
    }
    SECTION("where an end stops short of a line, or overshoots it") {
        CHECK(way({main, {{500, GENERATE(0.3, 0.0, -0.6)}, end}}, start, end) == Approx(1100).margin(1));
    }
    SECTION("not where one passes over the other") {
        CHECK(way({main, {{500, -600}, end}}, start, end) == infinity);
        CHECK(way({main, {{500, -600}, end}, {{1000, 0}, {1000, 600}, end}}, start, end) == about(2100));
    }
    SECTION("and a line of many near vertices keeps its length") {
        const Points dense = each(first_indices(5001), [](Index k) { return Point{0.2 * real(k), 0}; });
        CHECK(way({dense}, start, {1000, 0}) == Approx(1000).margin(1));
    }
}

TEST_CASE("no place snaps to a fragment, but a second town is none") {
    std::vector<Points> paths = lattice(1000, 200);
    paths.push_back({{290, 300}, {310, 300}});
    paths.push_back({{5000, 0}, {5000, 3000}});
    const Streets streets(lines_of(paths));
    CHECK(streets.summary().fragment_metres == Approx(20));
    CHECK(streets.summary().metres == Approx(15'000));
    CHECK(streets.summary().parts == 2);
    paths.push_back({{9000, 0}, {9000, 4e6}});
    CHECK(Streets(lines_of(paths)).walks({{0, 0}})[0] == 0);
    CHECK(streets.walks({{300, 301}, {5010, 10}}) == Values{99, 10});
    CHECK(streets.distances({5000, 0}, {{0, 0}})[0] == infinity);
}

TEST_CASE("with speeds the quickest way counts, and an unknown speed is the median") {
    const std::vector<Points> paths{{{0, 0}, {4000, 0}},
                                    {{0, 0}, {0, 500}, {4000, 500}, {4000, 0}},
                                    {{4000, 0}, {9000, 0}},
                                    {{9000, 0}, {9600, 0}}};
    const double lacking = GENERATE(values<double>({unknown, 0, 1e-300, -1, 999}));
    const Streets streets(lines_of(paths, {30, 90, 30, lacking}));
    CHECK(streets.summary().speed == 30);
    CHECK(streets.distances({0, 0}, {{9600, 0}})[0] == about(5000.0 / 3 + 5000 + 600));
}

TEST_CASE("streets that cannot be used are refused") {
    CHECK_THROWS_WITH(Streets(lines_of({{{0, 0}, {0.1, 0}}})), says("no line"));
    CHECK_THROWS_WITH(Streets(lines_of({{{0, 0}, {unknown, 0}}})), says("not numbers"));
    CHECK_THROWS_WITH(Streets(lines_of({{{0, 0}, {10, 0}}}, {0})), says("Check the speed field"));
    CHECK_THROWS_WITH(Streets({{{0, 0}}, {2}}), says("differ in length"));
    CHECK_THROWS_WITH(Streets(lines_of(lattice(1490, 10))).check_size(scattered(90'000, 1490)), says("one region"));
}

TEST_CASE("on a dense lattice the index approaches that of city blocks") {
    const Decay decay{300};
    const Points places = scattered(60, 2000);
    const Values plain = each(places, [&](const Point& a) {
        return std::log(
            sum(each(places, [&](const Point& b) { return decay.at(std::abs(a.x - b.x) + std::abs(a.y - b.y)); })));
    });
    const auto error = [&](double step) {
        const Streets streets(lines_of(lattice(2000, step)));
        const arma::vec index = mutual_index(placed(Competitors(places.size()), places, &streets), decay, {});
        return arma::abs(index - arma::vec(plain)).max();
    };
    // A place is on average a quarter of a step from a street, and goes there first.
    CHECK(error(20) < 20 / decay.range);
    CHECK(error(20) < error(200) / 4);
}

TEST_CASE("a bounded search gives the same whatever was searched before") {
    const Town town = small_town({.with_streets = true});
    const auto index_after = [&](const Values& ranges) {
        const auto streets = streets_of(town);
        const Competitors outlets = placed(Competitors(town.outlets.size()), town.outlets.places, streets.get());
        arma::vec last;
        for (const double range : ranges) last = mutual_index(outlets, {range}, {});
        return to_values(last);
    };
    CHECK(index_after({40}) == index_after({2000, 40}));
    CHECK(index_after({400}) == index_after({10, 40, 400}));
}

TEST_CASE("the search finds the shortest paths among streets of very unlike lengths") {
    Random random(1, Stream::town);
    Points junctions = scattered(150, 3000);
    for (Index k = 0; k < 100; ++k) junctions[k] = {junctions[k].x / 30, junctions[k].y / 30};
    arma::mat lengths(150, 150, arma::fill::value(infinity));
    StreetGraph graph{{.junctions = 150}};
    for (StreetGraph::Number k = 0; k < 450; ++k) {
        const StreetGraph::Edge edge{k % 150, static_cast<StreetGraph::Number>(random.below(150))};
        const auto length = static_cast<float>(distance(junctions[edge.from], junctions[edge.to]) + 1);
        graph.edges.push_back({edge.from, edge.to, length});
        graph.summary.travel += lengths(edge.from, edge.to) = lengths(edge.to, edge.from) = length;
    }
    // Floyd and Warshall's method.
    lengths.diag().zeros();
    for (Index k = 0; k < 150; ++k)
        lengths = arma::min(lengths, arma::repmat(lengths.col(k), 1, 150) + arma::repmat(lengths.row(k), 150, 1));
    const PathFinder finder(graph);
    for (Index from = 0; from < 150; from += 7) {
        const double radius = random.uniform(0, 1) < 0.5 ? 80 : 2500;
        const PathLengths found = finder.search(graph.edges[from], 0, radius);
        for (StreetGraph::Number to = 0; to < 150; ++to)
            CHECK(std::min<double>(found[to], radius) == about(std::min(lengths(from, to), radius)));
    }
}

TEST_CASE("a fit along streets ends where it does with a fully searched grid, and with no table of ways kept") {
    const Town town = small_town({.count = 120, .with_streets = true});
    const auto log_likelihood = [&](tuning::Thresholds thresholds) {
        thresholds.tiny = thresholds.small = 50;
        const OtherThresholds other(thresholds);
        Outlets outlets = town.outlets;
        outlets.streets = streets_of(town);
        return fit(outlets, quick({.scale = Scale::linear})).log_likelihood;
    };
    const double usual = log_likelihood({});
    CHECK(usual == Approx(log_likelihood({.rough_reach = 1})).margin(0.01));
    CHECK(usual == log_likelihood({.held = 1}));
}

TEST_CASE("an excerpt of the streets gives the whole streets' forecast, unless it misses some that count") {
    const Town town = small_town({.count = 200});
    StreetLines whole;
    for (const Points& path : lattice(6600, 200)) {
        for (Index k = 1; k < path.size(); ++k)
            append(whole.vertices, {path[k - 1], path[k]}), whole.sizes.push_back(2);
    }
    Outlets outlets = town.outlets;
    outlets.streets = std::make_shared<Streets>(whole);
    Fit model = fit(outlets, quick({.scale = Scale::linear, .interaction_range = 120, .interaction_strength = -0.8}));
    Sites site =
        as_sites(outlets, model.forms).rows({descending(to_values(mutual_index(competitors(outlets), {120}, {})))[0]});
    site.places[0].x += 50;
    const Forecasts expected = forecast(Market(model, {}), site);
    const auto excerpt = [&](double radius) {
        StreetLines lines;
        for (Index k = 0; k < whole.vertices.size(); k += 2) {
            if (distance(whole.vertices[k], site.places[0]) > radius + 200) continue;
            append(lines.vertices, {whole.vertices[k], whole.vertices[k + 1]}), lines.sizes.push_back(2);
        }
        return street_excerpt(model, site.places, lines, unknown);
    };
    CHECK(excerpt_radius(model, 100) == infinity);
    CHECK(excerpt(0) == nullptr);
    model.outlets.streets = excerpt(excerpt_radius(model, 1));
    REQUIRE(model.outlets.streets);
    CHECK(model.outlets.streets->summary().junctions < outlets.streets->summary().junctions / 2);
    const Forecasts found = forecast(Market(model, {}), site);
    CHECK(found.estimates.conditional[0] == Approx(expected.estimates.conditional[0]).epsilon(1e-4));
    CHECK(found.takings.taken[0] == Approx(expected.takings.taken[0]).epsilon(1e-4));
    CHECK_THROWS_AS(mutual_index(competitors(model), {500}, {}), Error);
}

TEST_CASE("plans along streets take what the formula says, and the search finds the best site") {
    const Town town = small_town({.unknown_share = 0, .with_streets = true});
    Outlets outlets = town.outlets;
    outlets.streets = streets_of(town);
    const Fit model = fit(outlets, quick({.scale = Scale::linear,
                                          .interaction_range = 200,
                                          .interaction_strength = -0.5,
                                          .correlation_range = 400,
                                          .noise_share = 0.3}));
    const auto weights = [&](const Point& place) {
        return arma::vec(arma::exp(-arma::vec(outlets.streets->distances(place, outlets.places)) / 200));
    };
    const arma::vec crowds = each(outlets.places, [&](const Point& place) { return arma::accu(weights(place)); });
    const Market market(model, {});
    const Sites cells = cells_of(town);
    const Estimates estimates = Surface(model, Surface::Detail::values).at(cells);
    const Takings takings = market.takings(cells, estimates.conditional);
    for (Index k = 0; k < cells.size(); k += 17) {
        const arma::vec f = weights(cells.places[k]);
        const double taken = arma::dot(arma::vec(outlets.volumes), 1 - arma::pow(1 + f / crowds, -0.5));
        CHECK(estimates.conditional[k] == Approx(estimates.potential[k] / std::sqrt(1 + arma::accu(f))).epsilon(1e-3));
        CHECK(takings.taken[k] == Approx(std::min(taken, estimates.conditional[k])).epsilon(2e-3).margin(1e-5));
    }
    const Plan plan = best_sites(market, cells, {.count = 1, .min_spacing = 0, .edge_buffer = 0});
    CHECK(plan.gain == Approx(range_of(takings.gain).high).epsilon(2e-3));

    // An outlet that moves joins the streets afresh.
    const Sites here = as_sites(outlets, model.forms).rows({0});
    const Sites there = cells.rows({plan.sites[0]});
    const Scenario moved = scenario(market, {.moves = {{0}, here, there}});
    const Index nearest = descending(to_values(weights(there.places[0])))[0];
    CHECK(moved.after[nearest] < moved.before[nearest]);
}

}  // namespace gpm::test
