#include <regex>

#include "algorithms/tools.h"
#include "geo/accumulation_grid.h"
#include "output/raster_writer.h"
#include "steps/features.h"

namespace potential {
namespace {

/// Where the data end at the mask's edge, what smoothing would spill over it is kept inside.
void confine(const Region& mask, AccumulationGrid& accumulated, Index margin, const std::vector<gpm::Spread>& spreads,
             double total, Run& run) {
    const std::vector<std::uint8_t> cells = mask.cells(accumulated.grid(), accumulated.grid().whole());
    gpm::Image inside(accumulated.weights.columns, accumulated.weights.rows);
    std::copy(cells.begin(), cells.end(), inside.cells.begin());
    const double within = std::inner_product(cells.begin(), cells.end(), accumulated.weights.cells.begin(), 0.0);
    if (within < 0.95 * total) return;
    run.say("The data end at the trading area's edge, so smoothing keeps their total inside it.");
    const gpm::Image kept = gpm::smooth(inside, margin, spreads, run.progress);
    for (Index row = 0; row < kept.rows; ++row) {
        for (Index column = 0; column < kept.columns; ++column)
            accumulated.weights.at(column + margin, row + margin) /= std::max(kept.at(column, row), 0.1);
    }
}

void declare_density(Declarations& declare) {
    declare.features({"INPUT", "Input layer", "Points, lines or polygons to map, such as addresses or census areas."},
                     Declarations::any_geometry, Declarations::required);
    declare.field({"WEIGHT_FIELD", "Field to map",
                   "Choose a count, such as each area's population, or an average, such as its income. If you leave it "
                   "empty, each feature counts as 1."},
                  Declarations::optional);
    declare.added().choice(
        {"MEASURE", "What the field holds",
         "A count is added up and mapped per km². An average, a share or a rate keeps its own unit."},
        {"A count, such as people", "An average, such as income"}, 0);
    declare.field({"PEOPLE_FIELD", "People behind an average",
                   "For an average, choose the field with each feature's population or households, so that a large "
                   "area counts for more than a small one. If you leave it empty, all count alike."},
                  Declarations::optional);
    declare.advanced().metres({"BANDWIDTH", "Smoothing distance, in metres",
                               "A longer distance gives a smoother map, and 0 gives no smoothing. It is the standard "
                               "deviation of a Gaussian kernel. If you leave it empty, it is the typical distance "
                               "between the features, or half a pixel for averages of polygons."});
    declare_area(declare);
    declare.raster_output({"OUTPUT", "Density", "A raster of the count per km², or of the average."},
                          Declarations::by_default);
}

/// The values seldom tell: census areas are drawn to have about one population, as they have about one income.
bool looks_like_rate(const std::string& name, const gpm::Values& values) {
    static const std::regex average(
        R"(.*(median|average|avg|percent|pct|%|densit|popdens|dichte|per_?capita|medhh|medinc).*|)"
        R"((.*[^a-z])?(med|mean|perc|share|rate|ratio|prop|proportion|per|dens|index|idx|score|pc|km2|sqkm|sqmi)([^a-z].*)?|)"
        R"((.*[^a-z])?(income|age|price|rent))");
    static const std::regex total("(.*[^a-z])?(total|tot|sum|aggregate|count)([^a-z].*)?");
    const bool are_shares = std::none_of(values.begin(), values.end(), [](double value) { return value > 1; }) &&
                            2 * std::count_if(values.begin(), values.end(), [](double value) {
                                return value > 0 && value < 1;
                            }) > std::ssize(values);
    return are_shares || (std::regex_match(cut(name, 100), average) && !std::regex_match(cut(name, 100), total));
}

gpm::Values read_weights(const Rows& rows, bool is_average, Run& run) {
    const int field = rows.field(run.arguments.field("WEIGHT_FIELD"));
    gpm::Values weights = field >= 0 ? rows.numbers(field) : gpm::Values(rows.size(), 1.0);
    const auto missing = static_cast<Index>(std::count_if(weights.begin(), weights.end(), std::not_fn(gpm::known)));
    if (missing == weights.size())
        fail("No feature has a value in the field to map (WEIGHT_FIELD). Choose another field, or none.");
    if (missing > 0) run.warn("Some features are skipped because they have no value in the field to map: {}.", missing);
    if (field >= 0 && !is_average && looks_like_rate(rows.fields()[field].folded_name, weights))
        run.warn(
            "The field \"{}\" looks like an average, a share or a density, but it is being added up as a count. The "
            "map would then show where the features are small or many. For a map of the value itself, set MEASURE to "
            "an average, and give the people behind it as PEOPLE_FIELD.",
            rows.fields()[field].name);
    return weights;
}

/// What each feature's average counts for. It is 0 where that average is not known.
gpm::Values read_people(const Rows& rows, const gpm::Values& averages, Run& run) {
    if (!run.arguments.has("WEIGHT_FIELD"))
        fail("An average needs its field: give {}.", run.arguments.title("WEIGHT_FIELD"));
    const int field = rows.field(run.arguments.field("PEOPLE_FIELD"));
    if (field < 0) run.say("No PEOPLE_FIELD is given, so every feature counts alike in the average.");
    gpm::Values people = field < 0 ? gpm::Values(rows.size(), 1.0) : rows.numbers(field);
    Index unusable = 0;
    for (Index row = 0; row < rows.size(); ++row) {
        unusable += gpm::known(averages[row]) && !(people[row] >= 0) ? 1 : 0;
        if (!gpm::known(averages[row]) || !(people[row] > 0)) people[row] = 0;
    }
    if (std::ranges::max(people) == 0)
        fail("No feature has both an average and people above 0. Check {}.", run.arguments.title("PEOPLE_FIELD"));
    if (unusable > 0) run.warn("Some features are skipped because their people are missing or negative: {}.", unusable);
    return people;
}

void run_density(Run& run) {
    const Features features(run);
    const bool is_average = run.arguments.choice<int>("MEASURE") == 1;
    if (!is_average && run.arguments.has("PEOPLE_FIELD"))
        fail("{} is for an average. Set MEASURE to that, or leave it empty.", run.arguments.title("PEOPLE_FIELD"));
    const gpm::Values weights = read_weights(features.rows(), is_average, run);
    const gpm::Values people = is_average ? read_people(features.rows(), weights, run) : gpm::Values();
    const MetricCrs& metric = features.metric();
    // Polygons' averages fill the map as they are, and smoothing would only blur poor areas into rich ones.
    const bool stays_sharp = is_average && features.has_areas() && !run.arguments.has("BANDWIDTH");
    const double wanted = run.arguments.number("BANDWIDTH")
                              .value_or(stays_sharp ? 0 : gpm::spacing(metric.places(features.middles(), {})));
    const Area area = features.area(std::max(4.5 * wanted, 100.0), max_held_cells, run);
    const Grid& grid = area.grid();
    const double bandwidth = stays_sharp ? grid.nominal_metres() / 2 : wanted;
    std::vector<gpm::Spread> spreads;
    gpm::Values km2;
    double widest = 0;
    for (int row = 0; row < grid.rows; ++row) {
        const auto [across, down] = grid.cell_metres(metric, grid.columns / 2, row);
        if (!(across * down > 0)) fail("Part of the area lies outside the output CRS. Use a smaller extent.");
        spreads.push_back({bandwidth / across, bandwidth / down});
        km2.push_back(across * down / 1e6);
        widest = std::max(widest, bandwidth / std::min(across, down));
    }
    if (widest > 500) fail("The smoothing distance is {} cells; the limit is 500. Use a larger pixel size.", widest);

    const Index margin = gpm::kernel_reach(widest);
    AccumulationGrid accumulated(grid, margin);
    std::optional<AccumulationGrid> behind;
    if (is_average) behind.emplace(grid, margin);
    double total = 0;
    features.rows().for_each_shape(metric, grid.crs, true, [&](Index row, const Shape& geometry) {
        run.progress.report(0.7 * static_cast<double>(row) / static_cast<double>(weights.size()));

        if (geometry.empty() || !gpm::known(weights[row])) return;
        accumulated.add(geometry, weights[row] * (behind ? people[row] : 1));
        if (behind) behind->add(geometry, people[row]);
        total += weights[row];
    });
    if (behind) {
        gpm::Image average = gpm::smooth(accumulated.weights, margin, spreads, run.progress);
        const gpm::Image counted = gpm::smooth(behind->weights, margin, spreads, run.progress);
        std::ranges::transform(average.cells, counted.cells, average.cells.begin(),
                               [](double sum, double count) { return count > 0 ? sum / count : gpm::unknown; });
        run.say("The average is over about {}. Cells with nobody near are left empty.", length_text(bandwidth));
        return write_image("OUTPUT", area, average, Ramp::covariate, *run.arguments.text("WEIGHT_FIELD"), run);
    }
    if (area.mask()) confine(*area.mask(), accumulated, margin, spreads, total, run);
    gpm::Image density = gpm::smooth(accumulated.weights, margin, spreads, run.progress);
    for (Index cell = 0; cell < density.cells.size(); ++cell) density.cells[cell] /= km2[cell / density.columns];
    run.say("A total of {} was smoothed over {}.", total, length_text(bandwidth));
    write_image("OUTPUT", area, density, Ramp::covariate,
                phrase("{} per km²", run.arguments.text("WEIGHT_FIELD").value_or("features")), run);
}

}  // namespace

Tool density_tool() {
    return {"density",
            "Density from features",
            Group::prepare,
            "Turns census areas, addresses or lines into a raster of people per km², or of an average such as income.",
            "Use the result as a raster of demand, or as the people for catchments. Each feature's count is spread "
            "evenly over it and then smoothed, and the total stays the same. An area of 2 km² with 6,000 people gives "
            "about 3,000 per km².\n\nThe default smoothing is usually enough, since the model finds out for itself "
            "whether more would be better.",
            "density,population,census,kernel,heatmap,covariate",
            declare_density,
            run_density};
}

}  // namespace potential
