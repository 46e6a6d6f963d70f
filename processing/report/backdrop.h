#pragma once

#include "host/crs.h"
#include "report/svg.h"

namespace potential {

/// The background of a map, as the host draws it: the user's BASEMAP, or else the model's first raster and its streets.
struct Backdrop {
    enum Choice { any, basemap_only };

    std::string svg;     ///< Empty if there is none.
    std::string credit;  ///< Says what it shows, and whose it is.
    bool is_basemap = false;

    Backdrop(const Host& host, const Crs& crs, const Box& box, double width, double height, Choice choice = any) {
        const Json drawn = host.ask("backdrop", {{"crs", crs.key},
                                                 {"box", {box.west, box.south, box.east, box.north}},
                                                 {"size", {width, height}},
                                                 {"basemap_only", choice == basemap_only}});
        if (drawn.is_null()) return;
        svg = phrase(
            R"(<image width="{}" height="{}" preserveAspectRatio="none" xlink:href="data:image/jpeg;base64,{}"/>)",
            pixels(width), pixels(height), drawn.at("jpeg").get<std::string>());
        credit = drawn.at("credit");
        is_basemap = drawn.at("is_basemap");
    }
};

}  // namespace potential
