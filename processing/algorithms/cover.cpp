#include "algorithms/tools.h"
#include "geo/cell_sets.h"
#include "input/population.h"
#include "input/street_reader.h"
#include "output/raster_writer.h"
#include "output/table.h"
#include "report/coverage_report.h"
#include "steps/board.h"
#include "steps/candidates.h"

namespace potential {
namespace {

constexpr double most_cover_cells = 7e6;
/// In metres, of a raster that stands for the area.
constexpr double longest_diagonal = 3e6;

void declare_cover(Declarations& declare) {
    declare.features(
        {"INPUT", "Today's outlets", "A point for each outlet that is open today. You do not need their sales."},
        Declarations::points, Declarations::required);
    declare_demand(declare);
    declare.metres({"RADIUS", "Reach, in metres",
                    "People count as served if they live within this distance of an outlet. To use a travel time "
                    "instead, leave it empty and give the minutes under the advanced parameters."});
    declare.advanced().number(
        {"MINUTES", "Reach, in minutes",
         "People count as served if they can get to an outlet in this time. Give it instead of the metres. It needs "
         "streets, and either their speeds or one speed for all, such as 5 km/h on foot."},
        {}, {0, 600});
    declare.integer({"COUNT", "Number of new outlets", "Give 0 if you only want to see who is served today."}, 5, 0,
                    gpm::max_coverage_count);
    declare.advanced().choice({"OBJECTIVE", "What the new outlets are for",
                               "The first choice helps those who live too far away today. The second shortens "
                               "everyone's trip, including those who are within reach already."},
                              {"The most people within reach", "The least average distance"}, 0);
    declare_candidates(declare);
    declare_area(declare);
    declare_streets(declare);
    declare_speeds(declare);
    declare_basemap(declare);
    declare.feature_output(
        {"OUTPUT", "New outlets", "The chosen sites in rank order, with the number of people that each one serves."},
        Declarations::points, Declarations::by_default);
    declare.feature_output({"OUTPUT_AREAS", "Each outlet's reach",
                            "The area within reach of each outlet, today's or new, with the number of people in it."},
                           Declarations::polygons, Declarations::by_default);
    declare.raster_output({"OUTPUT_DISTANCE", "Distance to the nearest outlet",
                           "How far each place is from an outlet once the new ones are open. It is in minutes if the "
                           "reach is, and otherwise in metres."},
                          Declarations::by_default);
    declare.report_output({"OUTPUT_HTML_FILE", "Coverage report",
                           "A page that shows who is beyond reach, and what the new outlets would change."},
                          Declarations::by_default);
    declare.number_output("COVERED_BEFORE", "People within reach today");
    declare.number_output("COVERED_AFTER", "People within reach, with the new outlets");
    declare.number_output("DISTANCE_BEFORE", "Average trip today, in metres or minutes");
    declare.number_output("DISTANCE_AFTER", "Average trip with the new outlets, in metres or minutes");
}

/// In metres or in minutes.
double read_reach(const Arguments& given) {
    const bool is_timed = given.has("MINUTES");
    const bool has_speeds = given.has("SPEED_FIELD") || given.has("DEFAULT_SPEED");
    if (is_timed == given.has("RADIUS")) fail("Give either {} or {}.", given.title("RADIUS"), given.title("MINUTES"));
    if (is_timed && !(given.has("STREETS") && has_speeds))
        fail(
            "MINUTES needs streets (STREETS), and their speeds (SPEED_FIELD) or one speed for all (DEFAULT_SPEED), "
            "such as 5 km/h on foot.");
    if (!is_timed && has_speeds)
        fail("Speeds count only for a reach in MINUTES. For one in metres, leave SPEED_FIELD and DEFAULT_SPEED empty.");
    const char* id = is_timed ? "MINUTES" : "RADIUS";
    if (given.number(id) == 0.0) fail("{} must be above 0.", given.title(id));
    return *given.number(id);
}

/// A layer's points that have a place.
struct Located {
    gpm::Indices rows;
    Coordinates coordinates;

    Located(const Rows& all, Run& run) : rows(all_of_size(all.size())), coordinates(all.points()) {
        if (all.crs().is_valid()) check_coordinates(coordinates, all.crs(), all.title(), run);
        std::erase_if(rows, [&](Index row) { return !located(coordinates[row]); });
        if (rows.empty()) fail("{} has no point with coordinates. Check its geometries.", all.title());
        if (rows.size() < all.size())
            run.warn("{}: some points have no coordinates, and are left out: {}.", all.title(),
                     all.size() - rows.size());
        coordinates = picked(coordinates, rows);
    }
};

/// By default, all that the raster covers: those who live far from every outlet are the point.
Area area_to_serve(const RasterSource& density, const Coordinates& outlets, const MetricCrs& metric, double radius,
                   Run& run) {
    const Coordinates rim = density.rim();
    if (run.arguments.has("MASK") || run.arguments.has("EXTENT"))
        return {metric, {outlets, 0, most_cover_cells, radius / 10}, run};
    const gpm::Points places = metric.places(rim, {});
    if (!std::ranges::all_of(
            places, [&](const gpm::Point& place) { return gpm::distance(place, places[0]) < longest_diagonal; }))
        fail("The raster \"{}\" covers too much of the globe to count all its people. Give the trading area (MASK).",
             density.name());
    run.say("With no trading area (MASK), everyone in the raster counts.");
    return {metric, {rim, 0, most_cover_cells, radius / 10}, run};
}

/// All the area's cells, so that reaches and distances are drawn where nobody lives too.
Inhabitants every_cell(const Area& area, const Population& population, const MetricCrs& metric) {
    const Inhabitants& some = population.in_area();
    const Grid& grid = area.grid();
    Inhabitants all;
    const gpm::Indices inside = area.tile(grid.whole()).cells;
    std::ranges::set_union(inside, some.cells, std::back_inserter(all.cells));
    all.places = metric.places(list_of(all.cells, [&](Index cell) { return grid.centre_of(cell); }), grid.crs);
    Index next = 0;
    for (const Index cell : all.cells)
        all.people.push_back(next < some.cells.size() && some.cells[next] == cell ? some.people[next++] : 0);
    return all;
}

void write_reaches(const ShownCoverage& coverage, gpm::Labels ids, Run& run) {
    const gpm::CoverageRequest& request = coverage.request;
    const std::vector<gpm::Indices> reached =
        gpm::within_reach(coverage.metric.places(coverage.outlets, coverage.grid.crs), request.residents.places,
                          request.radius, request.streets, run.progress.part(0.8, 0.9));
    ids.insert(ids.end(), coverage.site_names.begin(), coverage.site_names.end());
    gpm::Indices drawn = all_of_size(reached.size());
    std::erase_if(drawn, [&](Index j) { return reached[j].empty(); });
    const auto people = [&](Index j) {
        const gpm::Values some = picked(request.residents.people, reached[j]);
        return std::accumulate(some.begin(), some.end(), 0.0);
    };
    const auto outline = [&](Index j) {
        run.progress.check();
        return outline_of(coverage.grid, picked(coverage.cells, reached[j]));
    };
    Table(list_of(drawn, outline), Table::multipolygons, coverage.grid.crs)
        .labels("outlet", picked(ids, drawn))
        .labels("status",
                list_of(drawn, [&](Index j) -> std::string { return j < request.outlets.size() ? "kept" : "opened"; }))
        .numbers("people", list_of(drawn, people))
        .write("OUTPUT_AREAS", run, reach_style());
}

void report_coverage(const ShownCoverage& coverage, const Area& area, Run& run) {
    const gpm::Coverage& found = coverage.found;
    const gpm::CoverageRequest& request = coverage.request;
    const Finding today = coverage_today(coverage);
    run.say("{}. {}", today.heading, today.text);
    if (!found.sites.empty()) {
        const Finding after = coverage_after(coverage);
        run.say("{}. {}", after.heading, after.text);
    }
    if (found.sites.size() < request.count)
        run.warn("Only {} of {} new outlets were placed, since no other candidate would help anyone.",
                 found.sites.size(), request.count);
    if (request.count > 0 && found.candidates < request.candidates.size())
        run.say("An even sample of {} of the {} inhabited cells were the candidates.", found.candidates,
                request.candidates.size());
    gpm::Image image(static_cast<Index>(coverage.grid.columns), static_cast<Index>(coverage.grid.rows));
    std::ranges::fill(image.cells, gpm::unknown);
    double cut_off = 0;
    for (Index c = 0; c < coverage.cells.size(); ++c) {
        if (std::isinf(found.before.distances[c])) cut_off += request.residents.people[c];
        if (std::isfinite(found.after.distances[c]))
            image.cells[coverage.cells[c]] = found.after.distances[c] / coverage.unit;
    }
    if (cut_off > 0)
        run.warn(
            "Some people have no route along the streets to any of today's outlets: {}. They count as beyond reach, "
            "but not in the average trip. Check the streets for gaps.",
            cut_off);
    run.outputs.number("COVERED_BEFORE", found.before.covered);
    run.outputs.number("COVERED_AFTER", found.after.covered);
    run.outputs.number("DISTANCE_BEFORE", found.before.mean_distance / coverage.unit);
    run.outputs.number("DISTANCE_AFTER", found.after.mean_distance / coverage.unit);
    write_image("OUTPUT_DISTANCE", area, image, Ramp::uncertainty, coverage.is_timed ? "minutes" : "metres", run);
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", coverage_report(coverage, run.warnings));
}

void run_cover(Run& run) {
    const Arguments& given = run.arguments;
    const double reach = read_reach(given);
    const Rows outlet_rows(*run.layers.vector("INPUT"), run);
    const Located outlets(outlet_rows, run);
    if (!outlet_rows.crs().is_valid()) check_coordinates(outlets.coordinates, {}, outlet_rows.title(), run);
    const MetricCrs metric(outlet_rows.crs(), outlets.coordinates, run.host);
    gpm::CoverageRequest request{.outlets = metric.places(outlets.coordinates, {}),
                                 .count = *given.count("COUNT"),
                                 .objective = *given.choice<gpm::CoverageObjective>("OBJECTIVE")};
    gpm::Provenance provenance;
    metric.describe(provenance);
    const auto streets = new_streets(request.outlets, provenance, run);
    const double unit = given.has("MINUTES") ? streets->summary().speed * 1000 / 60 : 1;
    request.radius = reach * unit;
    request.streets = streets.get();
    if (streets) check_street_access(*streets, request.outlets, "outlets", run);

    std::optional<Rows> site_rows;
    std::optional<Located> sites;

    if (const VectorInput* input = run.layers.vector("CANDIDATES")) {
        sites.emplace(site_rows.emplace(*input, run), run);
        sites->coordinates = metric.in_crs(sites->coordinates, site_rows->crs(), {});
        if (!std::ranges::all_of(sites->coordinates, located))
            fail("{} has a point that lies outside the outlets' CRS. Check its coordinates and its own CRS.",
                 site_rows->title());
    }
    RasterSource density(run.layers.rasters("DEMAND")[0], metric, false, run);
    const PeopleRaster raster(density, metric, run);
    const Area area = area_to_serve(density, outlets.coordinates, metric, request.radius, run);
    const Grid& grid = area.grid();
    if (grid.nominal_metres() > request.radius / 2)
        run.warn(
            "The pixel, {}, is over half of the reach, so the figures are rough. Use a smaller pixel size "
            "(PIXEL_SIZE), or a smaller area.",
            length_text(grid.nominal_metres()));
    const Population population(raster, metric, area, run.progress.part(0, 0.1));
    check_people(area, raster, population, request.outlets.size(), streets.get(), metric, run);
    const Inhabitants cells = every_cell(area, population, metric);
    request.residents = {cells.places, cells.people};
    request.candidates = sites ? metric.places(sites->coordinates, {}) : population.in_area().places;
    request.may_thin = !sites;
    const gpm::Coverage found = gpm::cover(request, run.progress.part(0.1, 0.8));

    ShownCoverage coverage{metric,  grid,  cells.cells,
                           request, found, metric.in_crs(outlets.coordinates, {}, grid.crs),
                           {},      unit,  given.has("MINUTES")};
    const Coordinates chosen = sites ? metric.in_crs(picked(sites->coordinates, found.sites), {}, grid.crs)
                                     : list_of(picked(population.in_area().cells, found.sites),
                                               [&](Index cell) { return grid.centre_of(cell); });
    coverage.outlets.insert(coverage.outlets.end(), chosen.begin(), chosen.end());
    const gpm::Indices chosen_rows = sites ? picked(sites->rows, found.sites) : gpm::Indices();
    coverage.site_names = site_rows
                              ? picked(site_names(*site_rows), chosen_rows)
                              : list_of(all_of_size(chosen.size()), [](Index s) { return phrase("Site {}", s + 1); });
    report_coverage(coverage, area, run);
    if (run.outputs.wants("OUTPUT_AREAS")) write_reaches(coverage, picked(outlet_rows.names(), outlets.rows), run);
    if (request.count == 0 && run.outputs.wants("OUTPUT")) run.outputs.keep_unloaded("OUTPUT");
    Table table = site_rows ? Table(*site_rows, chosen_rows) : Table(chosen, grid.crs);
    table.ranks().numbers("people", found.people).write("OUTPUT", run, ranked_style(chosen.size()));
}

}  // namespace

Tool cover_tool() {
    return {"cover",
            "Serve the most people",
            Group::decide,
            "Shows who lives too far from any outlet, and finds the sites that would help most. It needs no sales.",
            "Give today's outlets, a raster of people, and how far is too far, such as 2,000 m. With streets, "
            "distances follow them. With their speeds too, the reach can be in minutes.\n\nThe new outlets are chosen "
            "together, among your candidate sites or else wherever people live. Everyone in the raster counts, unless "
            "you give a trading area.",
            "coverage,access,equity,maximal covering,p-median,isochrone,service area,drive time,health",
            declare_cover,
            run_cover};
}

}  // namespace potential
