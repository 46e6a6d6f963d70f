#include "algorithms/tools.h"
#include "geo/cell_sets.h"
#include "input/customers.h"
#include "input/street_reader.h"
#include "steps/catchment_setup.h"
#include "steps/fitting.h"
#include "steps/planning.h"
#include "steps/sellers.h"
#include "steps/share_maps.h"
#include "steps/zones.h"

namespace potential {
namespace {

void declare_catchments(Declarations& declare) {
    declare_model(declare);
    declare_speeds(declare);
    declare_demand(declare);
    declare_owner(declare);
    declare.features({"ZONES", "Zones", "Give polygons, such as districts, to get the sales and your share in each."},
                     Declarations::polygons, Declarations::optional);
    declare.advanced().number({"SHARE", "Share of an outlet's sales in its catchment",
                               "Sets how large the catchments are drawn. With 0.7, each holds 70% of its outlet's "
                               "sales. Sales and market shares do not depend on it."},
                              0.7, {0.01, 0.99});
    declare_area(declare);
    declare.advanced().metres(
        {"CATCHMENT_RANGE", "Known catchment range, in metres",
         "Set this only if you know how far customers travel, to half of their average trip. With 1000, an outlet "
         "draws 37% as strongly at 1 km as next door. If you leave it empty, a rule is used that fits real customers "
         "better, and reaches farther where few people live."});
    declare.advanced().added().choice(
        {"WHOLE_MARKET", "Are these all the market's outlets?",
         "Say yes if no competitor is missing from the data. People with many outlets nearby then spend less at each, "
         "and the report shows who is under-served. \"Automatic\" means yes if the model has several owners."},
        {"Automatic", "Yes", "No"}, 0);
    declare_customers(declare);
    declare.all_advanced([&] {
        declare_open_and_close(declare);
        declare_new_outlet(declare);
        declare_new_demand_share(declare);
    });
    declare_basemap(declare);
    declare.feature_output(
        {"OUTPUT", "Catchments",
         "A polygon for each outlet: the smallest area from which most of its sales come, by default 70%."},
        Declarations::polygons, Declarations::by_default);
    declare.raster_output({"OUTPUT_PER_HEAD", "Sales per head",
                           "What one person at each place buys from all the outlets. If the data hold the whole "
                           "market, low values mark under-served places."},
                          Declarations::by_default);
    declare.raster_output({"OUTPUT_SHARE", "Your share",
                           "Your part of what the people at each place buy. A value of 0.25 means a quarter."},
                          Declarations::by_default);
    declare.feature_output({"OUTPUT_ZONES", "Totals by zone",
                            "Your zones, each with its people, its sales, your share and the leading owner."},
                           Declarations::polygons, Declarations::by_default);
    declare.feature_output(
        {"OUTPUT_FLOWS", "Flows from zones to outlets",
         "A line from each zone to each outlet that sells there, with the amount. It is empty unless you give zones."},
        Declarations::lines, Declarations::on_request);
    declare.report_output({"OUTPUT_HTML_FILE", "Catchment report",
                           "A page with maps, each owner's share, and the best and worst served zones."},
                          Declarations::by_default);
    declare.number_output("CATCHMENT_RANGE", "Range of a catchment, in metres");
    declare.number_output("OWN_SHARE", "Your share of the sales in the area");
    declare.number_output("OUTSIDE_AREA", "Sales that fall outside the area");
    declare.number_output("OUTSIDE_ZONES", "Sales that fall in the area, but in no zone");
    declare.number_output("COMMON_PART",
                          "Share of the customers put in the right place, at outlets left out of the fit");
}

/// Those that can draw on anyone in the area.
NamedSellers near_area(const NamedSellers& sellers, const Grid& grid, double reach_in_cells) {
    const Box box = grid.bounds().buffered(reach_in_cells * grid.pixel);
    return sellers.where([&](Index j) { return box.contains(sellers.coordinates[j]); });
}

std::map<std::string, Index> outlet_counts(const NamedSellers& sellers, const Area& area) {
    const std::vector<std::uint8_t> inside = area.contains(sellers.coordinates);
    std::map<std::string, Index> counts;
    for (Index j = 0; j < inside.size(); ++j) {
        if (inside[j] != 0) ++counts[sellers.owners[j]];
    }
    return counts;
}

/// The user first, and then by sales.
gpm::Labels ranked_owners(const ShownCatchments& market) {
    if (market.model.fit.outlets.owners.empty()) return {};
    const std::map<std::string, double>& sales = market.now.purchases.by_owner;
    gpm::Labels owners(sales.size());
    std::transform(sales.begin(), sales.end(), owners.begin(), [](const auto& entry) { return entry.first; });
    const auto rank = [&](const std::string& owner) { return std::pair(owner == market.owner, sales.at(owner)); };
    std::stable_sort(owners.begin(), owners.end(), [&](const auto& a, const auto& b) { return rank(a) > rank(b); });
    return owners;
}

void write_catchments(const gpm::Catchments& catchments, const NamedSellers& sellers, const Area& area,
                      const ShownCatchments& market, Run& run) {
    const Population& population = market.population;
    const std::vector<std::uint8_t> inside = area.contains(sellers.coordinates);
    const NamedSellers shown_ones = sellers.where([&](Index j) { return inside[j] != 0; });
    std::vector<Shape> outlines;
    gpm::Values people;
    gpm::Values overlaps;
    for (Index j = 0; j < inside.size(); ++j) {
        if (inside[j] == 0) continue;
        run.progress.check();
        const gpm::Catchment& catchment = catchments.all()[j];
        gpm::Indices cells = catchment.places;
        for (Index& cell : cells) cell = population.all().cells[cell];
        outlines.push_back(outline_of(population.grid(), cells));
        people.push_back(catchment.people);
        overlaps.push_back(catchment.own_overlap);
    }
    Table(outlines, Table::multipolygons, population.grid().crs)
        .labels("outlet", shown_ones.ids)
        .labels("owner", market.model.fit.outlets.owners.empty() ? gpm::Labels() : shown_ones.owners)
        .numbers("sales", shown_ones.sales)
        .numbers("people", people)
        .numbers("own_overlap", overlaps)
        .integers("shade", catchment_shades(shown_ones.coordinates, shown_ones.owners))
        .write("OUTPUT", run, catchment_style(ranked_owners(market), market.owner.has_value()));
}

void warn_of_empty_catchments(const gpm::Catchments& catchments, const NamedSellers& sellers, Run& run) {
    const NamedSellers alone = sellers.where([&](Index j) { return catchments.all()[j].places.empty(); });
    if (!alone.ids.empty())
        run.warn(
            "Some outlets have nobody within reach: {} ({}). Their sales of {} count as outside the area. A long "
            "CATCHMENT_RANGE may suit them.",
            alone.ids.size(), listed(alone.ids, 3), alone.total());
}

void report_market(const ShownCatchments& market, const Area& area, Run& run) {
    const SpreadSales& now = market.now;
    if (!market.owner) run.say("No OWNER is given, so every outlet counts as yours.");
    run.say("{}", range_sentence(market));
    if (market.calibration) run.say("{}", evidence_sentence(market));
    run.outputs.number("COMMON_PART", market.calibration ? market.calibration->common_part : gpm::unknown);
    run.say("{} people live in the area. {}", now.area.people, balance_sentence(market));
    run.outputs.number("CATCHMENT_RANGE", market.range);
    if (market.shares_are_guesses()) {
        run.warn(
            "Owners without any known sales hold {} of the area's outlets ({}). One owner's sales say nothing of a "
            "rival's, so no share of sales is given. The maps, and the zones' sales, are a guess that those outlets "
            "sell like the others.",
            percent(market.outlet_share(market.owners_without_sales)),
            listed(gpm::Labels(market.owners_without_sales.begin(), market.owners_without_sales.end()), 3));
    }
    run.outputs.number("OWN_SHARE", market.shares_are_guesses() ? gpm::unknown : now.area.share());
    run.outputs.number("OUTSIDE_AREA", now.outside_area());
    run.outputs.number("OUTSIDE_ZONES", now.outside_zones());
    gpm::Labels doubts = run.warnings;
    if (!area.is_chosen())
        run.say("{}", doubts.emplace_back(
                          "With no trading area (MASK), the totals count everyone in a rectangle around the outlets."));
    if (run.outputs.wants("OUTPUT_HTML_FILE"))
        run.outputs.write_text("OUTPUT_HTML_FILE", catchment_report(market, doubts));
    if (const std::string doubt = range_doubt(market); !doubt.empty()) run.warn("{}", doubt);
}

void run_catchments(Run& run) {
    const std::optional<double> given_range = read_range(run.arguments, "CATCHMENT_RANGE");
    LoadedModel loaded(load_model(run, true),
                       run.arguments.has("OPEN") ? LoadedModel::with_new_outlet : LoadedModel::without_new_outlet, run);
    const gpm::Fit& fit = loaded.fit();
    const MetricCrs& metric = loaded.metric();
    const auto streets = streets_to_spread_along(loaded.model(), run);
    const VectorInput* customers = run.layers.vector("CUSTOMERS");
    if (customers != nullptr && given_range)
        fail("Give either {} or {}, from which the range is found.", run.arguments.title("CATCHMENT_RANGE"),
             customers->title);
    const bool is_whole = is_whole_market(fit, run);
    const CatchmentLengths lengths(fit, given_range, streets.get());
    const double metres = lengths.range;

    const VectorInput* zone_layer = run.layers.vector("ZONES");
    const auto zone_rows = zone_layer == nullptr ? nullptr : std::make_unique<const Rows>(*zone_layer, run);
    const Area area(metric, {fit.outlets.coordinates, lengths.margin, max_streamed_cells, metres / 4, zone_rows.get()},
                    run);
    const Zones zones(zone_rows.get(), metric, area, run);
    const Grid& grid = area.grid();
    const double pixel = grid.cell_metres(metric, grid.columns / 2, grid.rows / 2)[0];
    if (pixel > metres)
        run.warn(
            "The pixel, {}, is larger than the range, so the catchments are rough. Use a smaller pixel size "
            "(PIXEL_SIZE), or a smaller area.",
            length_text(pixel));
    const SellersInTime all = read_sellers(loaded, grid.crs, run);
    Coordinates involved = near_area(all.now, grid, lengths.nearby / pixel).coordinates;
    if (all.before) {
        const Coordinates earlier = near_area(*all.before, grid, lengths.nearby / pixel).coordinates;
        involved.insert(involved.end(), earlier.begin(), earlier.end());
    }
    RasterSource density(run.layers.rasters("DEMAND")[0], metric, loaded.model().provenance.nodata_as_zero, run);
    const PeopleRaster raster(density, metric, run);
    Population population(raster, metric, area, zones.whole_area(), involved, {metres, lengths.cells}, lengths.reach,
                          run.progress.part(0, 0.1));

    if (data_end_at_mask(area, involved)) population.end_market_at_area();
    const std::vector<Inhabitants> of_zones = zones.inhabitants(population);

    const auto within_reach_of_people = [&](const NamedSellers& sellers) {
        return among_people(near_area(sellers, grid, lengths.nearby / pixel), density, population, metres, run);
    };
    const NamedSellers sellers = within_reach_of_people(all.now);
    const std::optional<NamedSellers> earlier_sellers =
        all.before ? std::optional(within_reach_of_people(*all.before)) : std::nullopt;
    check_people(area, raster, population, sellers.ids.size(), streets.get(), metric, run);
    gpm::CatchmentRule rule;
    if (!is_whole) rule.balance = 0;
    std::optional<gpm::CatchmentCalibration> calibration;
    if (customers != nullptr) {
        calibration = fit_to_customers(*customers, earlier_sellers.value_or(sellers), population, rule, streets.get(),
                                       metric, run);
        rule = calibration->rule;
    }
    const auto spread = [&](const NamedSellers& some, const gpm::Progress& progress) {
        const double share = *run.arguments.number("SHARE");
        if (given_range)
            return gpm::Catchments(some, population.all(), gpm::Decay{*given_range}, streets.get(), share, progress);
        return gpm::Catchments(some, population.all(), rule, streets.get(), share, progress);
    };
    const gpm::Catchments catchments = spread(sellers, run.progress.part(0.3, 0.5));
    warn_of_empty_catchments(catchments, sellers, run);
    ShownCatchments market{loaded.model(),
                           metric,
                           streets.get(),
                           loaded.owner(),
                           catchments.range(),
                           population,
                           sellers.coordinates,
                           sellers.own,
                           zones.names(),
                           zones.tally(catchments, population.in_area(), of_zones, all.now.total()),
                           {},
                           all.forecast_sales,
                           outlet_counts(sellers, area),
                           all.owners_without_sales,
                           given_range.has_value(),
                           is_whole,
                           calibration};
    if (all.before && earlier_sellers)
        market.before = zones.tally(spread(*earlier_sellers, run.progress.part(0.5, 0.7)), population.in_area(),
                                    of_zones, all.before->total());
    report_market(market, area, run);
    if (all.before) loaded.warn_if_unreliable();
    zones.write(market);
    zones.write_flows(catchments, sellers, of_zones, population.grid());
    if (run.outputs.wants("OUTPUT")) write_catchments(catchments, sellers, area, market, run);
    write_share_maps(catchments, raster, market, area, static_cast<int>(std::min(lengths.lattice / pixel, 100.0)),
                     run.progress.part(0.7, 1), run);
}

}  // namespace

Tool catchments_tool() {
    return {"catchments",
            "Catchments and market share",
            Group::decide,
            "Shows where each outlet's sales come from, your share at each place, and who is under-served.",
            "Give the model file and a raster of people. Each outlet's sales are spread over the people around it, "
            "with more going to those who live near. You need no customers' addresses.\n\nThe advanced parameters "
            "offer three more things. A sample of addresses makes the catchments fit your trade. Outlets to open or "
            "close show the market after a plan. Streets make catchments stop at rivers and railways, even if the "
            "model was fitted without them.",
            "catchment,trade area,market share,huff,accessibility,floating catchment,under-served,drive time",
            declare_catchments,
            run_catchments};
}

}  // namespace potential
