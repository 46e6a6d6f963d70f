#include "steps/board.h"

#include <unordered_map>

namespace potential {
namespace {

/// A name that is missing or shared is made up with the id. `names` may be empty.
gpm::Labels unique_names(gpm::Labels names, const gpm::Labels& ids, const std::string& noun) {
    constexpr Index shown_letters = 80;
    names.resize(ids.size());
    std::unordered_map<std::string, Index> uses;
    for (std::string& name : names) ++uses[name = cut(trimmed(name), shown_letters)];
    for (Index i = 0; i < ids.size(); ++i) {
        const std::string id = cut(ids[i], shown_letters);
        if (names[i].empty()) {
            names[i] = gpm::known(number_of(id)) ? phrase("{} {}", noun, id) : id;
        } else if (uses.at(names[i]) > 1) {
            names[i] += " (" + id + ')';
        }
    }
    return names;
}

}  // namespace

void declare_basemap(Declarations& declare) {
    declare.advanced().map_layer(
        {"BASEMAP", "Background of the report's maps",
         "Helps readers to recognise the places. Any layer will do, such as OpenStreetMap from the browser panel. It "
         "is drawn as QGIS shows it, with its attribution. If it cannot be drawn, the report is written without it."});
}

gpm::Labels site_names(const Rows& rows, const std::string& field, const std::string& noun) {
    const int found = !field.empty() && rows.find(field) >= 0 ? rows.find(field) : rows.find("name");
    return unique_names(found < 0 ? gpm::Labels() : rows.labels(found), rows.names(), noun);
}

NewPlaces places_of(const LoadedModel& loaded, const Rows& rows, const std::string& prefix) {
    return {list_of(rows.names(), [&](const std::string& id) { return prefix + id; }),
            site_names(rows, loaded.model().provenance.name_field,
                       prefix.empty() ? "Point" : (prefix == "rival " ? "Rival" : "New outlet")),
            loaded.metric().in_crs(rows.points(), rows.crs(), {})};
}

ShownNetwork show_network(const LoadedModel& loaded, const gpm::Market& market) {
    const gpm::Outlets& outlets = loaded.fit().outlets;
    ShownNetwork network{.model = loaded.model(),
                         .metric = loaded.metric(),
                         .stake = market.stake(),
                         .ids = outlets.ids,
                         .names = unique_names(outlets.names, outlets.ids, "Outlet"),
                         .owners = outlets.owners,
                         .own = market.own(),
                         .coordinates = outlets.coordinates,
                         .ages = outlets.ages,
                         .assumptions = loaded.assumptions()};
    network.owners.resize(outlets.size());
    network.ages.resize(outlets.size(), gpm::unknown);
    return network;
}

void add_sites(ShownNetwork& network, const gpm::Sites& sites, const NewPlaces& places, bool own) {
    for (Index k = 0; k < sites.size(); ++k) {
        network.ids.push_back(places.ids[k]);
        network.names.push_back(places.names[k]);
        network.owners.push_back(sites.owners[sites.owners.size() == 1 ? 0 : k]);
        network.own.push_back(own);
        network.coordinates.push_back(places.coordinates[k]);
        network.ages.push_back(sites.ages[sites.ages.size() == 1 ? 0 : k]);
    }
}

}  // namespace potential
