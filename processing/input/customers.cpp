#include "input/customers.h"

#include <unordered_map>

namespace potential {
namespace {

constexpr Index fewest_customers = 20;
/// So many places stand for a zone's people.
constexpr Index places_per_zone = 8;

gpm::Residents sample_of(const Inhabitants& all) {
    gpm::Residents some;
    const double step = all.total() / places_per_zone;
    double held = 0;
    for (Index k = 0; k < all.people.size(); ++k) {
        const double before = std::round(held / step);
        held += all.people[k];
        if (const double share = std::round(held / step) - before; share > 0) {
            some.places.push_back(all.places[k]);
            some.people.push_back(share);
        }
    }
    return some;
}

/// Gives each row that has a place its home, which rows with the same zone share.
std::vector<std::optional<Index>> read_homes(const Rows& rows, const Population& population, const MetricCrs& metric,
                                             std::vector<gpm::Residents>& homes) {
    std::vector<Shape> shapes;
    std::vector<std::optional<Index>> home_of(rows.size());
    std::map<std::array<double, 5>, Index> seen;
    const Grid& grid = population.grid();
    const auto take = [&](Index row, Shape shape) {
        const Box box = shape.bounds();
        if (!box.is_finite()) return;
        if (shape.kind == Shape::lines) fail("{} must be points or polygons.", rows.title());
        const auto [known, is_new] = seen.try_emplace(
            {box.west, box.south, box.east, box.north, shape.kind == Shape::polygons ? shape.area() : 0},
            shapes.size());
        if (is_new) shapes.push_back(std::move(shape));
        home_of[row] = known->second;
    };
    bool has_zones = false;
    rows.for_each_shape(
        [&](Index, const Shape& shape) { has_zones = has_zones || (!shape.empty() && shape.kind != Shape::points); });
    if (has_zones) {
        rows.for_each_shape(metric, grid.crs, true, take);
    } else {
        // A point that cannot be put on the map is only a bad address.
        const Coordinates points = metric.in_crs(rows.points(), rows.crs(), grid.crs);
        for (Index row = 0; row < points.size(); ++row) take(row, Shape::point(points[row]));
    }
    const gpm::Points middles =
        metric.places(list_of(shapes, [](const Shape& shape) { return shape.bounds().centre(); }), grid.crs);
    for (Index k = 0; k < shapes.size(); ++k) {
        const bool is_zone = shapes[k].kind == Shape::polygons && grid.bounds().meets(shapes[k].bounds());
        homes.push_back(is_zone ? sample_of(population.within(shapes[k])) : gpm::Residents());
        if (homes.back().places.empty()) homes.back() = {{middles[k]}, {1}};
    }
    for (std::optional<Index>& home : home_of) {
        if (home && !gpm::known(middles[*home].x)) home.reset();
    }
    return home_of;
}

}  // namespace

void declare_customers(Declarations& declare) {
    declare.advanced().features(
        {"CUSTOMERS", "Where some customers live",
         "A sample of real customers makes the catchments fit your trade. Give points, such as a loyalty card's "
         "addresses, or zones with a row for each outlet that their people use. The addresses go into no output."},
        Declarations::any_geometry, Declarations::optional);
    declare.advanced().field({"CUSTOMER_FIELD", "Outlet that each customer uses",
                              "The field of the customers' layer that holds the id of that outlet."},
                             Declarations::optional, "CUSTOMERS");
    declare.advanced().field({"CUSTOMER_WEIGHT", "Customers or spending in each row",
                              "Use this if a row stands for several customers, or if some buy more than others. If you "
                              "leave it empty, each row counts as one."},
                             Declarations::optional, "CUSTOMERS");
}

gpm::Customers read_customers(const VectorInput& input, const gpm::Labels& outlets, const Population& population,
                              const MetricCrs& metric, Run& run) {
    const Rows rows(input, run);
    if (!run.arguments.has("CUSTOMER_FIELD"))
        fail("{} needs {}, to say whose customer each is.", rows.title(), run.arguments.title("CUSTOMER_FIELD"));
    const gpm::Labels ids = rows.labels(rows.field(run.arguments.field("CUSTOMER_FIELD")));
    const int weight_field = rows.field(run.arguments.field("CUSTOMER_WEIGHT"));
    const gpm::Values weights = weight_field < 0 ? gpm::Values(rows.size(), 1.0) : rows.numbers(weight_field);
    std::unordered_map<std::string, Index> by_id;
    for (Index j = 0; j < outlets.size(); ++j) by_id.emplace(outlets[j], j);

    gpm::Customers customers;
    const std::vector<std::optional<Index>> homes = read_homes(rows, population, metric, customers.homes);
    Index unmatched = 0;
    Index blanks = 0;
    for (Index row = 0; row < rows.size(); ++row) {
        const auto outlet = by_id.find(trimmed(ids[row]));
        const std::optional<Index>& home = homes[row];
        if (outlet == by_id.end()) {
            ++unmatched;
        } else if (!home || !(weights[row] >= 0)) {
            ++blanks;
        } else if (weights[row] > 0) {
            customers.sellers.push_back(outlet->second);
            customers.weights.push_back(weights[row]);
            customers.home_of.push_back(*home);
        }
    }
    // The values are not quoted, since a field that was chosen by mistake may hold addresses.
    const std::string unknown = phrase(
        "Some customers have an outlet id that is unknown, or is that of no outlet near the area: {}.", unmatched);
    const std::string unplaced =
        phrase("Some customers have no coordinates, or a weight that is missing or negative: {}.", blanks);
    if (customers.sellers.size() < fewest_customers)
        fail("{} has {} rows that can be used, and the fit needs {}. {} {} The model's ids are such as {}.",
             rows.title(), customers.sellers.size(), fewest_customers, unknown, unplaced, listed(outlets, 3));
    if (unmatched > 0) run.warn("{} They are left out.", unknown);
    if (blanks > 0) run.warn("{} They are left out.", unplaced);
    return customers;
}

}  // namespace potential
