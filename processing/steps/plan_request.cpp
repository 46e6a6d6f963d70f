#include "steps/plan_request.h"

#include "gpm/numbers.h"
#include "steps/matching.h"

namespace potential {
namespace {

/// Where nothing else would end the list.
constexpr Index default_max_open = 100;

/// Among the usable candidates, those whose `must` is 1.
gpm::Indices forced_sites(const Candidates& candidates, const Rows& rows) {
    const int field = rows.find("must");
    if (field < 0) return {};
    const gpm::Labels values = rows.labels(field);
    const gpm::Indices& usable = candidates.source_rows();
    gpm::Indices forced;
    for (Index row = 0; row < rows.size(); ++row) {
        const std::optional<bool> must = gpm::is_missing(values[row]) ? false : truth_of(values[row]);
        if (!must)
            fail("{}: the field must is \"{}\" for \"{}\". Write 1 for a site that must open, and else 0 or nothing.",
                 rows.title(), values[row], rows.names()[row]);
        if (!*must) continue;
        const auto found = std::lower_bound(usable.begin(), usable.end(), row);
        if (found == usable.end() || *found != row)
            fail("The rules cannot all be met. The candidate \"{}\" must open (its field must is 1), but {}.",
                 rows.names()[row], candidates.why_unusable(row));
        forced.push_back(static_cast<Index>(found - usable.begin()));
    }
    return forced;
}

}  // namespace

void declare_plan_rules(Declarations& declare) {
    declare.features({"MAY_CLOSE", "Outlets that may close",
                      "Points of those of your outlets that the plan may close or move, such as those whose lease "
                      "ends. If you leave it empty, none closes, and any may move if you allow moves."},
                     Declarations::points, Declarations::optional);
    declare.number(
        {"BUDGET", "Budget",
         "The most that all openings, closures and moves may cost together. Running costs do not count towards it."},
        {}, {0, 1e15});
    declare.integer({"MAX_OPEN", "Most outlets to open",
                     "If you leave it empty, the plan opens as many as pay, up to 100. With neither a margin nor a "
                     "budget, it opens up to 5."},
                    {}, 0, 1000);
    declare.advanced().integer(
        {"MAX_CLOSE", "Most outlets to close",
         "If you leave it empty, the plan closes as many as it pays to close, among those that may close."},
        {}, 0, gpm::max_closures);
    declare.advanced().integer({"MAX_MOVE", "Most outlets to move",
                                "Set this above 0 to let outlets move to candidate sites. An outlet that does well or "
                                "badly for its place is expected to do so at the new one too."},
                               0, 0, 1000);
    declare.advanced().metres({"MOVE_DISTANCE", "Longest move, in metres",
                               "Customers follow an outlet only so far. If you leave it empty, the limit is four times "
                               "the typical distance between today's outlets."});
    declare.advanced().features({"KEEP_ZONES", "Zones to stay in",
                                 "Use this to avoid leaving a town or district altogether. Each polygon that has an "
                                 "outlet of yours today keeps at least one."},
                                Declarations::polygons, Declarations::optional);
}

bool needs_sites(const Run& run) {
    return run.arguments.count("MAX_OPEN") != 0 || run.arguments.count("MAX_MOVE") != 0 ||
           run.layers.vector("CANDIDATES") != nullptr;
}

AskedPlan::AskedPlan(LoadedModel& loaded, const gpm::Market& market, Run& run) {
    const Arguments& given = run.arguments;
    request.money = read_money(loaded.model(), run);
    request.budget = given.number("BUDGET").value_or(gpm::infinity);
    request.openings = read_distances(run);
    request.openings.count =
        given.count("MAX_OPEN")
            .value_or(request.money || given.has("BUDGET") ? default_max_open : gpm::PlanOptions().count);
    request.max_close =
        run.layers.vector("MAY_CLOSE") == nullptr ? 0 : given.count("MAX_CLOSE").value_or(gpm::max_closures);
    request.max_move = *given.count("MAX_MOVE");
    request.move_distance = given.number("MOVE_DISTANCE");
    if (request.max_close == 0 && given.count("MAX_CLOSE") > Index{0})
        run.warn("MAX_CLOSE is set, but no outlet may close. Give those that may as MAY_CLOSE.");
    if (needs_sites(run)) read_sites(loaded, run);
    if (request.max_close + request.max_move > 0) read_outlets(loaded, market, run);
    if (!candidates && request.outlets.empty())
        fail(
            "There is nothing to choose: MAX_OPEN is 0, and no outlet may close (MAY_CLOSE, MAX_CLOSE) or move "
            "(MAX_MOVE).");
    if (const VectorInput* zones = run.layers.vector("KEEP_ZONES")) read_zones(loaded, market, Rows(*zones, run));
}

void AskedPlan::read_sites(LoadedModel& loaded, Run& run) {
    const Candidates& sites =
        candidates.emplace(loaded, run.layers.vector("CANDIDATES"), run.layers.vector("EXCLUDE"), run);
    request.candidates = sites.sites();
    request.openings.edge = sites.unseen_edge();
    request.opening_costs = {usual_cost(gpm::Action::open, run)};
    if (const Rows* rows = sites.rows()) {
        opening = read_costs(*rows, gpm::Action::open, run);
        request.opening_costs = picked(opening.costs, sites.source_rows());
        request.must_open = forced_sites(sites, *rows);
    }
    const std::vector<gpm::Cost>& costs = request.opening_costs;
    if (run.arguments.has("BUDGET") && request.openings.count > 0 &&
        std::all_of(costs.begin(), costs.end(), [](const gpm::Cost& cost) { return cost.once == 0; }))
        run.warn("Opening costs nothing, so the budget does not limit it. Give OPENING_COST, or a field open_cost.");
}

void AskedPlan::read_outlets(LoadedModel& loaded, const gpm::Market& market, Run& run) {
    const VectorInput* input = run.layers.vector("MAY_CLOSE");
    if (input == nullptr) {
        request.outlets = own_outlets(loaded, market, nullptr, run);
        request.closing_costs = {usual_cost(gpm::Action::close, run)};
    } else {
        const Rows rows(*input, run);
        gpm::Indices of_rows;
        request.outlets = own_outlets(loaded, market, &rows, run, &of_rows);
        if (request.outlets.empty()) fail("None of the outlets in {} is your own. Check OWNER.", rows.title());
        closing = read_closing_costs(rows, of_rows, request.outlets, loaded.fit().outlets.ids, run);
        request.closing_costs = closing.costs;
    }
    if (request.max_move > 0) request.homes = homes_of(loaded, request.outlets);
}

void AskedPlan::read_zones(const LoadedModel& loaded, const gpm::Market& market, const Rows& rows) {
    const MetricCrs& metric = loaded.metric();
    const Coordinates sites =
        candidates ? metric.in_crs(candidates->coordinates(), candidates->crs(), {}) : Coordinates();
    const auto inside = [](const Region& region, const Coordinates& coordinates) {
        const std::vector<std::uint8_t> found = region.contains(coordinates);
        gpm::Indices indices;
        for (Index i = 0; i < found.size(); ++i) {
            if (found[i] != 0) indices.push_back(i);
        }
        return indices;
    };
    for (Shape& polygon : rows.polygons(metric, metric.crs())) {
        const Region region({std::move(polygon)});
        gpm::Indices own = inside(region, loaded.fit().outlets.coordinates);
        std::erase_if(own, [&](Index i) { return !market.own()[i]; });
        if (!own.empty()) request.zones.push_back({own, inside(region, sites)});
    }
    if (request.zones.empty())
        fail("No polygon of {} holds an outlet of yours. Check the layer and its CRS.", rows.title());
}

void AskedPlan::refuse(const gpm::RulesConflict& conflict, const Run& run) const {
    const Arguments& given = run.arguments;
    const auto setting = [&](const char* id) {
        return phrase("{} is {}", given.title(id), given.number(id).value_or(0));
    };
    double cost = 0;
    for (const Index site : request.must_open) cost += request.opening_costs[site].once;
    std::string why;
    switch (conflict.rule) {
        case gpm::Rule::max_open:
            why = phrase("MAX_OPEN (Most outlets to open) is {}", request.openings.count);
            break;
        case gpm::Rule::budget:
            why = phrase(cost > request.budget
                             ? "opening those costs {}, and {}"
                             : "opening those costs {}, closing the outlets beside them costs more, and {}",
                         cost, setting("BUDGET"));
            break;
        case gpm::Rule::spacing:
            why = phrase("two of them are too near each other: {}", setting("MIN_SPACING"));
            break;
        case gpm::Rule::clearance:
            why = phrase("an outlet of yours that cannot close (MAY_CLOSE, MAX_CLOSE) is too near: {}",
                         setting(given.has("MIN_SPACING") ? "MIN_SPACING" : "MIN_DISTANCE"));
            break;
        case gpm::Rule::min_distance:
            why = phrase("an outlet is too near: {}", setting("MIN_DISTANCE"));
            break;
        case gpm::Rule::edge_buffer:
            why = phrase("the area's edge is too near: {}", setting("EDGE_BUFFER"));
            break;
        case gpm::Rule::zones:
            why = "MIN_SPACING or MIN_DISTANCE then closes your last outlet in a zone of KEEP_ZONES";
            break;
        case gpm::Rule::max_close:
        case gpm::Rule::max_move:
        case gpm::Rule::one_step_each:
        case gpm::Rule::must_open:
            why = "the model has no forecast there";
    }
    const gpm::Indices named =
        conflict.site && conflict.rule != gpm::Rule::budget ? gpm::Indices{*conflict.site} : request.must_open;
    fail("The rules cannot all be met. The field must is 1 for {}, but {}.", listed(candidates->places(named).names),
         why);
}

}  // namespace potential
