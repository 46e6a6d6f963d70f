#include "algorithms/tools.h"
#include "gpm/town.h"
#include "output/raster_writer.h"
#include "output/table.h"
#include "steps/fitting.h"

namespace potential {
namespace {

/// Where the town is put: UTM zone 32N, by the zone's central meridian.
constexpr const char* town_crs = "EPSG:32632";
constexpr Coordinate town_corner{500'000, 5'000'000};

void declare_simulate(Declarations& declare) {
    const gpm::TownOptions preset;
    declare.integer(
        {"COUNT", "Number of outlets", "More outlets make a larger town. One in fifteen has no known sales."},
        preset.count, 2, gpm::max_outlets);
    declare.advanced().number({"INTERACTION_STRENGTH", "Strength of competition (δ)",
                               "With −1, a rival next door takes half of an outlet's sales. With 0, it takes nothing."},
                              preset.interaction_strength, gpm::domain(gpm::Parameter::strength));
    declare.advanced().metres(
        {"INTERACTION_RANGE", "Range of competition, in metres (φ)",
         "Sets how far competition reaches. With 500, a rival 500 m away has 37% of the pull of one next door."},
        preset.interaction_range);
    declare.added().integer({"PERIODS", "Years of sales",
                             "With more than one year, the layer has a row for each outlet and year. A third of the "
                             "outlets open along the way and take a few years to settle, and a tenth close."},
                            preset.periods, 1, 100);
    declare.advanced().added().number(
        {"RIVAL_WEIGHT", "Weight of other owners' outlets (κ)",
         "With 1, all outlets compete alike. With 0, only outlets of the same chain compete."},
        preset.rival_weight, gpm::domain(gpm::Parameter::rival_weight));
    declare_interaction_shape(declare, preset.interaction_shape);
    declare.advanced().choice({"SCALE", "Scale",
                               "On the linear scale, a better place adds a fixed amount to sales. On the logarithmic "
                               "scale, it adds a percentage."},
                              {"Automatic: linear", "Linear", "Logarithmic"}, 0);
    declare.advanced().metres({"CORRELATION_RANGE", "Reach of local effects, in metres (θ)",
                               "Sets the size of the patches where outlets sell more, or less, than the rasters "
                               "explain. Their correlation is exponential."},
                              preset.correlation_range);
    const auto on_scale = [&](const char* id, const std::string& label, double lowest) {
        declare.advanced().number({id, label,
                                   "This is in the unit of the sales, or of their logarithm on that scale. If you "
                                   "leave it empty, it gets a value that suits the scale."},
                                  {}, {lowest, 1e12});
    };
    on_scale("MEAN", "Base level (μ)", -1e12);
    on_scale("DENSITY_EFFECT", "Effect of density, lowest to highest (β₁)", -1e12);
    on_scale("CLOSENESS_EFFECT", "Effect of closeness, lowest to highest (β₂)", -1e12);
    on_scale("LATENT_SD", "Size of local effects (γ)", 0);
    on_scale("NOISE_VARIANCE", "Variance of an outlet's own luck (σ²)", 0);
    declare_seed(declare);
    declare.feature_output(
        {"OUTPUT", "Outlets",
         "The outlets have the fields id, name, chain and sales. With several years, they also have year and opened."},
        Declarations::points, Declarations::by_default);
    declare.raster_output(
        {"OUTPUT_DENSITY", "Population density", "A raster of people per km², to use as a raster of demand."},
        Declarations::by_default);
    declare.raster_output(
        {"OUTPUT_CLOSENESS", "Closeness to streets",
         "A second raster of demand. It is 10 on a busy street, 5 at 100 m from one, and about 1 at 1 km."},
        Declarations::by_default);
    declare.feature_output({"OUTPUT_BOUNDARY", "Town boundary", "Use this polygon as the trading area."},
                           Declarations::polygons, Declarations::by_default);
    declare.raster_output({"OUTPUT_POTENTIAL", "True potential",
                           "The map from which the sales were made up. Compare a model's potential with it to see how "
                           "close the model comes."},
                          Declarations::on_request);
    declare.feature_output(
        {"OUTPUT_STREETS", "Streets", "The streets have a field named speed, in km/h. Few of them cross the river."},
        Declarations::lines, Declarations::on_request);
    declare.feature_output({"OUTPUT_RIVER", "River", "The river is only there to be looked at. No algorithm needs it."},
                           Declarations::lines, Declarations::on_request);
}

Coordinates on_map(const gpm::Points& places) {
    Coordinates coordinates;
    for (const gpm::Point& place : places) coordinates.push_back({town_corner[0] + place.x, town_corner[1] + place.y});
    return coordinates;
}

/// A made-up name for the outlet with this number as its id.
std::string street_name(const std::string& id) {
    const std::array firsts{"Mill",    "Station", "Market", "Church", "Bridge",  "Park",   "Castle",
                            "Orchard", "Harbour", "Garden", "Abbey",  "Foundry", "Meadow", "Tower",
                            "School",  "Canal",   "Linden", "Quarry", "Chapel"};
    const std::array seconds{"Street", "Road", "Lane", "Square", "Gate", "Row", "Hill", "Corner", "Avenue", "Walk"};
    const Index number = std::stoull(id);
    const Index round = number / (firsts.size() * seconds.size());
    return phrase("{} {}{}", firsts.at(number % firsts.size()), seconds.at(number % seconds.size()),
                  round == 0 ? "" : ' ' + shown(round + 1));
}

void write_lines(const gpm::Town& town, const Crs& crs, Run& run) {
    Coordinates ring = on_map(town.boundary);
    ring.push_back(ring.front());
    Table({Shape::polygon(ring)}, Table::polygons, crs)
        .labels("name", {"Example town"})
        .write("OUTPUT_BOUNDARY", run, outline_style());
    Table({Shape::line(on_map(town.river))}, Table::lines, crs)
        .labels("name", {"River"})
        .write("OUTPUT_RIVER", run, river_style());
    std::vector<Shape> streets;
    gpm::Values speeds;
    for (const gpm::TownStreet& street : town.streets) {
        streets.push_back(Shape::line(on_map(street.path)));
        speeds.push_back(street.speed);
    }
    Table(streets, Table::lines, crs).numbers("speed", speeds).write("OUTPUT_STREETS", run, street_style());
}

void run_simulate(Run& run) {
    const Arguments& given = run.arguments;
    const gpm::Town town =
        gpm::simulate_town({.count = *given.count("COUNT"),
                            .logarithmic = given.choice<gpm::Scale>("SCALE") == gpm::Scale::logarithmic,
                            .mean = given.number("MEAN"),
                            .density_effect = given.number("DENSITY_EFFECT"),
                            .closeness_effect = given.number("CLOSENESS_EFFECT"),
                            .latent_sd = given.number("LATENT_SD"),
                            .noise_variance = given.number("NOISE_VARIANCE"),
                            .correlation_range = *given.number("CORRELATION_RANGE"),
                            .interaction_range = *given.number("INTERACTION_RANGE"),
                            .interaction_strength = *given.number("INTERACTION_STRENGTH"),
                            .interaction_shape = *given.number("INTERACTION_SHAPE"),
                            .seed = *given.count("SEED"),
                            .rival_weight = *given.number("RIVAL_WEIGHT"),
                            .periods = *given.count("PERIODS"),
                            .with_streets = run.outputs.wants("OUTPUT_STREETS") || run.outputs.wants("OUTPUT_RIVER")},
                           run.progress.part(0, 0.8));
    const Crs crs = find_crs(town_crs, run.host);
    const gpm::Outlets& outlets = town.outlets;
    Table table(on_map(outlets.places), crs);
    // Sales come first, since dialogs offer a layer's first field.
    table.numbers("sales", outlets.volumes).labels("id", outlets.ids).labels("chain", outlets.owners);
    gpm::Values years;
    gpm::Values opened;
    for (Index i = 0; i < outlets.periods.size(); ++i) {
        years.push_back(outlets.period_times[outlets.periods[i]]);
        opened.push_back(years[i] - outlets.ages[i]);
    }
    if (!years.empty()) table.integers("year", years).integers("opened", opened);
    table.labels("name", list_of(outlets.ids, street_name));
    table.write("OUTPUT", run, chain_style(outlets.owners, outlets.volumes));

    write_lines(town, crs, run);

    const auto side = static_cast<int>(town.density.rows);
    const Area area(Grid{crs, town_corner[0], town_corner[1] + side * town.pixel, town.pixel, side, side});
    write_image("OUTPUT_DENSITY", area, town.density, Ramp::covariate, "people per km²", run);
    write_image("OUTPUT_CLOSENESS", area, town.closeness, Ramp::covariate, "1 / km", run);
    write_image("OUTPUT_POTENTIAL", area, town.potential, Ramp::sales, "sales", run);
}

}  // namespace

Tool simulate_tool() {
    return {"simulate",
            "Simulate an example town",
            Group::prepare,
            "Makes up a town with outlets, sales and rasters, to learn on.",
            "Three chains compete in it. Because its true potential is known, it also shows how well the method can do "
            "with a given number of outlets.\n\nEvery town is put at the same place on the map, so give each a project "
            "of its own.",
            "example,demo,sample data,simulation,tutorial",
            declare_simulate,
            run_simulate};
}

}  // namespace potential
