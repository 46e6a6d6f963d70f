#include "steps/matching.h"

#include "host/lists.h"
#include "steps/outlet_finder.h"

namespace potential {
namespace {

/// The field that holds the model's ids: the one that they came from, or "outlet" as in the plugin's own outputs. Any
/// other may hold numbers that mean something else. -1 if there is none.
int id_field_of(const gpm::Provenance& provenance, const Rows& rows) {
    gpm::Labels names{provenance.id_field, "outlet"};
    // A model from before format 3 does not say which of these named its outlets.
    if (provenance.id_field.empty() && !provenance.numbered) names.insert(names.end(), {"id", "name", "code"});
    const auto found = std::find_if(names.begin(), names.end(),
                                    [&](const std::string& name) { return !name.empty() && rows.find(name) >= 0; });
    return found == names.end() ? -1 : rows.find(*found);
}

}  // namespace

gpm::Indices match_outlets(const LoadedModel& loaded, const Rows& rows, Run& run, gpm::Indices* of_rows) {
    const gpm::Outlets& outlets = loaded.fit().outlets;
    const gpm::Provenance& provenance = loaded.model().provenance;
    const int field = id_field_of(provenance, rows);
    const gpm::Labels ids = field < 0 ? gpm::Labels(rows.size()) : rows.labels(field);
    // A selection from the outlets' own layer keeps their numbers.
    const gpm::Labels names = provenance.numbered ? rows.feature_numbers() : rows.names();
    const gpm::Points places = loaded.metric().places(rows.points(), rows.crs());
    const OutletFinder finder(outlets);
    std::vector<bool> matched(outlets.size());
    gpm::Indices found;
    for (Index row = 0; row < rows.size(); ++row) {
        run.progress.check();
        const gpm::Indices here = finder.at(places[row]);
        // Many layers have a field named id, whose values mean something else.
        std::optional<Index> chosen =
            finder.named(ids[row], places[row], here.empty() ? gpm::geocoding_drift(loaded.fit().spacing) : 1);
        if (!chosen && here.empty()) {
            fail(
                "{}: the point \"{}\" is no outlet of the model. The nearest is {} away, and an id counts only near "
                "its outlet. Select it from the outlets' own layer, in its latest period.",
                rows.title(), ids[row].empty() ? names[row] : ids[row], length_text(finder.nearest(places[row])));
        }
        if (!chosen) {
            // Of outlets that share a place: one not yet taken, then the one of this name, then the user's own.
            const auto preference = [&](Index i) {
                return std::tuple(!matched[i], outlets.ids[i] == names[row],
                                  !outlets.owners.empty() && outlets.owners[i] == loaded.owner(),
                                  -static_cast<double>(i));
            };
            chosen = *std::max_element(here.begin(), here.end(),
                                       [&](Index a, Index b) { return preference(a) < preference(b); });
            if (here.size() > 1 && (provenance.numbered || outlets.ids[*chosen] != names[row])) {
                run.warn(
                    "{} outlets share the place of the point to close \"{}\", and \"{}\" was taken. Fit with an id "
                    "field to choose.",
                    here.size(), names[row], outlets.ids[*chosen]);
            }
        }
        if (!matched[*chosen]) found.push_back(*chosen);
        if (of_rows != nullptr) of_rows->push_back(*chosen);
        matched[*chosen] = true;
    }
    return found;
}

gpm::Indices own_outlets(const LoadedModel& loaded, const gpm::Market& market, const Rows* rows, Run& run,
                         gpm::Indices* of_rows) {
    const gpm::Labels& owners = loaded.fit().outlets.owners;
    if (!loaded.owner() && std::adjacent_find(owners.begin(), owners.end(), std::not_equal_to()) != owners.end())
        run.warn(
            "No owner is given, so every outlet counts as yours, and sales that pass to any of them count as kept. If "
            "some are competitors', give your name in the owner field (OWNER).");
    gpm::Indices all = all_of_size(market.own().size());
    if (rows != nullptr) all = match_outlets(loaded, *rows, run, of_rows);
    const Index others = std::erase_if(all, [&](Index i) { return !market.own()[i]; });
    if (rows != nullptr && others > 0)
        run.warn("{} holds other owners' outlets, which stay open: {}.", rows->title(), others);
    return all;
}

gpm::Sites homes_of(LoadedModel& loaded, const gpm::Indices& outlets) {
    return loaded.sites(picked(loaded.fit().outlets.coordinates, outlets), loaded.metric().crs());
}

gpm::Moves moves_to(LoadedModel& loaded, const gpm::Indices& outlets, const Rows& rows) {
    return {outlets, homes_of(loaded, outlets), loaded.at_points(rows)};
}

gpm::Indices moved_outlets(const LoadedModel& loaded, const Rows& rows, Run& run) {
    const gpm::Provenance& provenance = loaded.model().provenance;
    const gpm::Outlets& outlets = loaded.fit().outlets;
    const int field = id_field_of(provenance, rows);
    if (field < 0 && provenance.numbered)
        fail(
            "{}: the model cannot tell which outlet each point stands for, since no field of its outlets told them "
            "apart. Fit it again with an id field (ID_FIELD) that does, or give the points a field \"outlet\" with the "
            "number that a scenario's output has there.",
            rows.title());
    if (field < 0)
        fail("{} needs a field \"{}\" with the id of the outlet that moves to each point.", rows.title(),
             provenance.id_field.empty() ? "outlet" : provenance.id_field);
    const OutletFinder finder(outlets);
    gpm::Indices moved;
    for (const std::string& id : rows.labels(field)) {
        const std::optional<Index> outlet = finder.named(id, {}, gpm::infinity);
        if (!outlet)
            fail("{}: the model has no outlet \"{}\" to move. Its ids are {}.", rows.title(), id,
                 listed(outlets.ids, 5));
        if (std::find(moved.begin(), moved.end(), *outlet) != moved.end())
            fail("{} has two places for the outlet \"{}\".", rows.title(), id);
        moved.push_back(*outlet);
    }
    const std::string& first = outlets.ids[moved[0]];
    if (provenance.id_field.empty() && rows.fields()[field].folded_name != "outlet" && gpm::known(number_of(first)))
        run.warn(
            "The model does not say which field named its outlets, so check that the right ones move: \"{}\" is taken "
            "to be the outlet that sells {}. Fit it again with ID_FIELD to be sure.",
            first, outlets.volumes[moved[0]]);
    return moved;
}

}  // namespace potential
