#include "algorithms/shared/candidates.h"
#include "algorithms/tools.h"
#include "output/styles.h"
#include "report/wording.h"

namespace potential {
namespace {

void declare_scenario(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare.features(
        {"OPEN", QObject::tr("Outlets to open"),
         QObject::tr("Points. A field named like one of the model's attributes gives each its own value.")},
        compat::points, Declarations::optional);
    declare.features({"CLOSE", QObject::tr("Outlets to close"),
                      QObject::tr("Some of today's outlets. They are matched by the model's id field if they lie near "
                                  "that outlet, or else by place to 1 m.")},
                     compat::points, Declarations::optional);
    declare_new_demand_share(declare);
    declare.feature_output({"OUTPUT", QObject::tr("Outlets before and after"),
                            QObject::tr("Every outlet, with its change in sales and the 95% interval of that.")},
                           compat::points, Declarations::by_default);
    declare.number_output("TOTAL_CHANGE", QObject::tr("Change in all outlets' sales"));
    declare.number_output("OWN_CHANGE", QObject::tr("Change in your own sales"));
    declare.number_output("OWN_CHANGE_LOW", QObject::tr("Own change, low end of the 95% interval"));
    declare.number_output("OWN_CHANGE_HIGH", QObject::tr("Own change, high end of the 95% interval"));
    declare.number_output(
        "NEW_DEMAND_SHARE",
        QObject::tr(
            "Share of the opened outlets' sales that is new demand; with none, of the closed ones' that is lost"));
}

/// Which of today's outlets a layer's points are.
std::vector<bool> match_closures(const LoadedModel& loaded, const Rows& rows, Run& run) {
    const gpm::Outlets& outlets = loaded.fit().outlets;
    const std::string& id_field = loaded.model().provenance.id_field;
    const int field = id_field.empty() ? -1 : rows.find(shown(id_field));
    const gpm::Labels ids = field < 0 ? gpm::Labels(rows.size()) : rows.labels(field);
    const gpm::Labels names = rows.names();
    const gpm::Points places = loaded.metric().places(rows.points(), rows.crs());
    std::vector<bool> closed(outlets.size());
    for (Index row = 0; row < rows.size(); ++row) {
        run.progress.check();
        gpm::Indices here;
        double nearest = gpm::infinity;
        for (Index i = 0; i < outlets.size(); ++i) {
            const double metres = gpm::distance(outlets.places[i], places[row]);
            nearest = std::fmin(nearest, metres);
            if (metres <= 1) here.push_back(i);
        }
        // Many layers have a field named id, whose values mean something else.
        const auto named =
            static_cast<Index>(std::find(outlets.ids.begin(), outlets.ids.end(), ids[row]) - outlets.ids.begin());
        const double reach = here.empty() ? gpm::geocoding_drift(loaded.fit().spacing) : 1;
        if (named < outlets.size() && !(gpm::distance(outlets.places[named], places[row]) > reach)) {
            closed[named] = true;
            continue;
        }
        if (here.empty())
            fail(QObject::tr("The point to close \"%1\" is no outlet of the model: the nearest is %2 away, and an id "
                             "counts only near its outlet. Select it from the outlets' own layer."),
                 names[row], length_text(nearest));
        // Of outlets that share a place: one not yet closed, then the one of this name, then the user's own.
        const auto merit = [&](Index i) {
            return std::tuple(!closed[i], outlets.ids[i] == names[row],
                              !outlets.owners.empty() && outlets.owners[i] == loaded.owner());
        };
        const Index chosen =
            *std::max_element(here.begin(), here.end(), [&](Index a, Index b) { return merit(a) < merit(b); });
        if (here.size() > 1 && outlets.ids[chosen] != names[row]) {
            run.warn(
                QObject::tr(
                    "%1 outlets share the place of the point to close \"%2\", and \"%3\" was taken. Fit with an id "
                    "field to choose."),
                here.size(), names[row], outlets.ids[chosen]);
        }
        closed[chosen] = true;
    }
    return closed;
}

void run_scenario(Run& run) {
    const VectorInput* to_open = run.layers.vector("OPEN");
    const VectorInput* to_close = run.layers.vector("CLOSE");
    if (to_open == nullptr && to_close == nullptr)
        fail(QObject::tr("Give outlets to open (OPEN), outlets to close (CLOSE), or both."));
    LoadedModel loaded(run);
    gpm::Outlets listing = loaded.fit().outlets;
    const std::vector<bool> closed =
        to_close == nullptr ? std::vector<bool>(listing.size()) : match_closures(loaded, Rows(*to_close, run), run);
    gpm::Indices close;
    gpm::Labels status;
    for (Index i = 0; i < closed.size(); ++i) {
        status.emplace_back(closed[i] ? "closed" : "kept");
        if (closed[i]) close.push_back(i);
    }
    gpm::Sites open = loaded.sites({}, {});
    if (to_open != nullptr) {
        const Rows rows(*to_open, run);
        open = loaded.sites(rows);
        const Coordinates points = loaded.metric().in_crs(rows.points(), rows.crs(), {});
        if (!std::all_of(points.begin(), points.end(), located))
            fail(QObject::tr("%1 has a feature without a place."), rows.title());
        listing.coordinates.insert(listing.coordinates.end(), points.begin(), points.end());
        for (const std::string& name : rows.names()) listing.ids.push_back("new " + name);
        status.resize(listing.coordinates.size(), "opened");
        listing.owners.resize(closed.size());
        for (Index k = 0; k < open.size(); ++k) listing.owners.push_back(open.owners[open.owners.size() == 1 ? 0 : k]);
    }

    const gpm::Scenario result =
        gpm::scenario(gpm::Market(loaded.fit(), loaded.stake(), run.progress), open, close, run.progress);
    run.say(QObject::tr("Your own sales change by %1 (95% interval %2 to %3), and all outlets' by %4."),
            result.own_change, result.own_interval.low, result.own_interval.high, result.total_change);
    run.say(to_open != nullptr ? QObject::tr("Share of the new outlets' sales that is new demand: %1.")
                               : QObject::tr("Share of the closed outlets' sales that no other outlet picks up: %1."),
            gpm::known(result.new_demand_share) ? percent(result.new_demand_share) : QObject::tr("unknown"));
    tell(result.notes, run);
    loaded.remind();
    run.outputs.number("TOTAL_CHANGE", result.total_change);
    run.outputs.number("OWN_CHANGE", result.own_change);
    run.outputs.number("OWN_CHANGE_LOW", result.own_interval.low);
    run.outputs.number("OWN_CHANGE_HIGH", result.own_interval.high);
    run.outputs.number("NEW_DEMAND_SHARE", result.new_demand_share);
    gpm::Values change(status.size());
    std::transform(result.after.begin(), result.after.end(), result.before.begin(), change.begin(), std::minus());
    Table table(listing.coordinates, loaded.metric().crs());
    table.labels("outlet", listing.ids)
        .labels("owner", listing.owners)
        .labels("status", status)
        .numbers("before", result.before)
        .numbers("after", result.after);
    table.numbers("change", change)
        .intervals("change_lo", "change_hi", result.change_intervals)
        .write("OUTPUT", run, scenario_style());
}

}  // namespace

Tool scenario_tool() {
    return {"scenario",
            QObject::tr("Try openings and closures"),
            Group::decide,
            QObject::tr("Shows how every outlet's sales would change if some opened and others closed."),
            QObject::tr(
                "To close outlets, select them in their layer and tick \"Selected features only\". Outlets that open "
                "count as your own.\n\n\"before\" is an outlet's known sales, or else the model's forecast. The others "
                "never gain more than a closed outlet sold, nor lose more than a new one sells."),
            QObject::tr("scenario,what if,close,open,relocate,cannibalisation"),
            declare_scenario,
            run_scenario};
}

}  // namespace potential
