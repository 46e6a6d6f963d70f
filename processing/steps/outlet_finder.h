#pragma once

#include <map>
#include <unordered_map>

#include "host/text.h"

namespace potential {

/// Finds outlets by their ids and places.
class OutletFinder {
public:
    explicit OutletFinder(const gpm::Outlets& outlets) : outlets_(outlets) {
        for (Index i = 0; i < outlets.size(); ++i) {
            by_id_.emplace(outlets.ids[i], i);
            by_x_.emplace(outlets.places[i].x, i);
        }
    }

    /// A point without a place is near every outlet.
    std::optional<Index> named(const std::string& id, const gpm::Point& place, double reach) const {
        auto found = by_id_.find(id);
        // Newer versions of QGIS take a text file's column of 1 or 0 for true and false.
        if (found == by_id_.end() && (id == "true" || id == "false")) found = by_id_.find(id == "true" ? "1" : "0");
        if (found == by_id_.end() || gpm::distance(outlets_.places[found->second], place) > reach) return {};
        return found->second;
    }

    /// Within a metre.
    gpm::Indices at(const gpm::Point& place) const {
        gpm::Indices here;
        if (!gpm::known(place.x)) return here;
        for (auto near = by_x_.lower_bound(place.x - 1); near != by_x_.end() && near->first <= place.x + 1; ++near) {
            if (gpm::distance(outlets_.places[near->second], place) <= 1) here.push_back(near->second);
        }
        return here;
    }

    double nearest(const gpm::Point& place) const {
        double metres = gpm::unknown;
        for (const gpm::Point& other : outlets_.places) metres = std::fmin(metres, gpm::distance(other, place));
        return metres;
    }

private:
    const gpm::Outlets& outlets_;
    std::unordered_map<std::string, Index> by_id_;
    std::multimap<double, Index> by_x_;
};

}  // namespace potential
