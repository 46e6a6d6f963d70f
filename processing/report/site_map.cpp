#include "report/site_map.h"

#include "report/backdrop.h"

namespace potential {
namespace {

constexpr const char* own_colour = "#00456b";
constexpr const char* other_colour = "#777";
constexpr double marker_radius = 10;
/// With more, the numbers would hide the map.
constexpr Index most_numbered = 60;
constexpr Index most_transfers = 5;

constexpr double overview_width = 670;
constexpr double overview_height = 450;
constexpr double side_width = 140;
constexpr double locator_height = 110;

std::string colour_of(gpm::Action action) {
    return std::array{"#00795a", "#1c1c1c", "#7b3294", "#c04a00"}.at(static_cast<Index>(action));
}

std::string disc(const Coordinate& at, double radius, const std::string& fill, const std::string& rim = "#fff") {
    return phrase(R"(<circle cx="{}" cy="{}" r="{}" fill="{}" stroke="{}"/>)", pixels(at[0]), pixels(at[1]),
                  pixels(radius), fill, rim);
}

/// A circle opens, a square closes, a diamond moves, and a triangle is a rival.
std::string symbol_of(gpm::Action action, const Coordinate& at, double radius) {
    if (action == gpm::Action::open) return disc(at, radius, colour_of(action));
    const std::array outlines{"", "M-.9-.9H.9V.9H-.9z", "M0-1.1 1.1 0 0 1.1-1.1 0z", "M0-1.4 1.15.7H-1.15z"};
    return phrase(
        R"svg(<path transform="translate({} {}) scale({})" d="{}" fill="{}" stroke="#fff" stroke-width=".1"/>)svg",
        pixels(at[0]), pixels(at[1]), pixels(radius), outlines.at(static_cast<Index>(action)), colour_of(action));
}

std::string transfer_line(const Coordinate& from, const Coordinate& to, double width, bool gains) {
    return gains ? stroke(from, to, width, "#2b8cc4", phrase(R"(stroke-dasharray="1 {}")", pixels(2 + 1.5 * width)))
                 : stroke(from, to, width, "#d98c00");
}

}  // namespace

struct SiteMap::View {
    Coordinate centre;
    double scale;  // Pixels per unit of the CRS.
    double metres_per_pixel;
    double width;
    double height;

    Coordinate operator()(const Coordinate& at) const {
        return {width / 2 + scale * (at[0] - centre[0]), height / 2 - scale * (at[1] - centre[1])};
    }
    Box box() const {
        return {centre[0] - width / 2 / scale, centre[1] - height / 2 / scale, centre[0] + width / 2 / scale,
                centre[1] + height / 2 / scale};
    }
};

SiteMap::SiteMap(const ShownNetwork& network, std::vector<Mark> marks, const std::vector<gpm::Transfer>& transfers,
                 std::string meaning)
    : network_(network),
      marks_(std::move(marks)),
      meaning_(std::move(meaning)),
      crs_(network.metric.projected_crs(network.coordinates)),
      places_(network.metric.in_crs(network.coordinates, {}, crs_)),
      origins_(network.metric.in_crs(list_of(marks_, [&](const Mark& mark) { return network.origin(mark.row); }), {},
                                     crs_)) {
    gpm::Indices counts(marks_.size());
    // Each mark's come largest first.
    std::copy_if(transfers.begin(), transfers.end(), std::back_inserter(transfers_),
                 [&](const gpm::Transfer& transfer) { return ++counts[transfer.site] <= most_transfers; });
}

SiteMap::View SiteMap::view_of(const Box& box, double width, double height, double margin) const {
    const double metres = network_.metric.step_lengths(box.centre(), {1, 0}, {0, 1}, crs_)[0];
    const double least = std::fmax(network_.model.fit.spacing, 1) / metres;
    const double scale = std::min((width - 2 * margin) / std::max(box.width(), least),
                                  (height - 2 * margin) / std::max(box.height(), least));
    return {box.centre(), scale, metres / scale, width, height};
}

Box SiteMap::box_around(const gpm::Indices& marks) const {
    Coordinates places;
    for (const Index m : marks) places.insert(places.end(), {origins_[m], places_[marks_[m].row]});
    const double metres = network_.metric.step_lengths(places[0], {1, 0}, {0, 1}, crs_)[0];
    return bounds_of(places).buffered(2 * network_.model.fit.spacing / metres);
}

std::string SiteMap::outlets(const View& view, bool is_small) const {
    const Box box = view.box();
    std::array<Coordinates, 2> seen;  // Others', and the user's own.
    for (Index row = 0; row < network_.model.fit.outlets.size(); ++row) {
        if (box.contains(places_[row])) seen.at(network_.own[row] ? 1 : 0).push_back(view(places_[row]));
    }
    if (is_small) return dots(seen[0], "#bbb", 2) + dots(seen[1], own_colour, 2);
    const int size = seen[0].size() + seen[1].size() > 600 ? 4 : 6;
    return dots(seen[0], other_colour, size) + dots(seen[0], "#fff", size - 2) + dots(seen[1], "#fff", size + 3) +
           dots(seen[1], own_colour, size + 1);
}

std::string SiteMap::transfers(const View& view, const gpm::Indices& marks) const {
    std::vector<gpm::Transfer> drawn = transfers_;
    std::erase_if(drawn, [&](const gpm::Transfer& one) { return !std::ranges::binary_search(marks, one.site); });
    double largest = 0;
    for (const gpm::Transfer& transfer : drawn) largest = std::max(largest, std::abs(transfer.volume));
    std::string svg;
    for (const gpm::Transfer& transfer : drawn) {
        const double size = std::abs(transfer.volume) / largest;
        const bool gains = transfer.volume < 0;
        if (size >= 0.01)
            svg += transfer_line(view(gains ? origins_[transfer.site] : places_[marks_[transfer.site].row]),
                                 view(places_[transfer.outlet]), 1 + 3 * size, gains);
    }
    return svg;
}

std::string SiteMap::markers(const View& view, const gpm::Indices& marks, Lettering& lettering, bool with_names) const {
    std::string below;
    std::string above;
    Coordinates spots;
    for (const Index m : marks) {
        const gpm::Action action = marks_[m].action;
        const std::string colour = colour_of(action);
        const Coordinate at = view(places_[marks_[m].row]);
        const Coordinate from = view(origins_[m]);
        if (action == gpm::Action::move)
            below += stroke(from, at, 2, colour, R"(stroke-dasharray="7 5")") + disc(from, 4.5, "#fff", colour);
        if (m >= most_numbered && marks.size() > 1) {
            below += symbol_of(action, at, 4.5);
            continue;
        }
        const Coordinate& spot = spots.emplace_back(lettering.spot(at, marker_radius));
        below += stroke(at, spot, 1, colour) + disc(at, 3, colour);
        above += symbol_of(action, spot, marker_radius) + text_at(spot[0], spot[1] + 4, "middle", shown(m + 1),
                                                                  R"(fill="#fff" font-size="11" font-weight="bold")");
    }
    for (Index k = 0; with_names && k < spots.size(); ++k) {
        const std::string& name = network_.names[marks_[marks[k]].row];
        if (name != phrase("Site {}", marks[k] + 1)) above += lettering.name(spots[k], marker_radius, name, true);
    }
    return below + above;
}

std::string SiteMap::outlet_names(const View& view, Lettering& lettering) const {
    constexpr Index most_named = 40;
    const Box box = view.box();
    gpm::Indices seen = all_of_size(network_.model.fit.outlets.size());
    std::erase_if(seen, [&](Index row) { return !network_.own[row] || !box.contains(places_[row]); });
    if (seen.size() > most_named) return {};
    for (const Mark& mark : marks_) std::erase(seen, mark.row);
    for (const Index row : seen) lettering.keep_clear(view(places_[row]), 4);
    std::string svg;
    for (const Index row : seen) svg += lettering.name(view(places_[row]), 4, network_.names[row], false);
    return svg;
}

std::string SiteMap::locator(const View& view) const {
    const View whole = view_of(bounds_of(places_), side_width, locator_height, 4);
    if (view.scale < 10 * whole.scale) return {};
    const Coordinate middle = whole(view.centre);
    const double width = std::max(7.0, view.width * whole.scale / view.scale);
    const double height = width * view.height / view.width;
    return phrase(
        R"(<svg x="{0}" width="{1}" height="{2}"><rect width="{1}" height="{2}" fill="#fff" stroke="#999"/>{3}<rect x="{4}" y="{5}" width="{6}" height="{7}" fill="#fff" fill-opacity=".5" stroke="#000" stroke-width="2"/></svg>)",
        pixels(overview_width + 10), pixels(side_width), pixels(locator_height), outlets(whole, true),
        pixels(middle[0] - width / 2), pixels(middle[1] - height / 2), pixels(width), pixels(height));
}

std::string SiteMap::legend(Coordinate at) const {
    std::string svg;
    const auto add = [&](const std::string& symbol, const std::string& label) {
        svg += symbol + text_at(at[0] + 16, at[1] + 4, "start", label);
        at[1] += 22;
    };
    const std::array labels{"Opens", "Closes", "Moves", "New rival"};
    for (const gpm::Action action : {gpm::Action::open, gpm::Action::close, gpm::Action::move, gpm::Action::rival}) {
        if (std::ranges::count(marks_, action, &Mark::action) > 0)
            add(symbol_of(action, at, 7), meaning_.empty() ? labels.at(static_cast<Index>(action)) : meaning_);
    }
    add(disc(at, 4, own_colour), "Your outlet");
    if (network_.stake.owner) add(disc(at, 2.5, "#fff", other_colour), "Another's outlet");
    for (const bool gains : {true, false}) {
        if (std::ranges::any_of(transfers_, [&](const gpm::Transfer& one) { return (one.volume < 0) == gains; }))
            add(transfer_line({at[0] - 8, at[1]}, {at[0] + 8, at[1]}, 3, gains),
                gains ? "An outlet gains" : "An outlet loses");
    }
    return svg;
}

gpm::Indices SiteMap::crowded_marks() const {
    const Box box = bounds_of(origins_);
    const double radius = std::max(box.width(), box.height()) / 8;
    gpm::Indices most;
    // A sample of the middles will do.
    for (Index k = 0; k < origins_.size(); k += origins_.size() / 200 + 1) {
        const Coordinate& middle = origins_[k];
        gpm::Indices near;
        for (Index m = 0; m < origins_.size(); ++m) {
            if (std::hypot(origins_[m][0] - middle[0], origins_[m][1] - middle[1]) < radius) near.push_back(m);
        }
        if (near.size() > most.size()) most = near;
    }
    return most.size() >= 5 && 2 * most.size() > origins_.size() ? most : gpm::Indices();
}

void SiteMap::add_overview(Page& page, const gpm::Indices& marks, const std::string& caption) const {
    const View view = view_of(box_around(marks), overview_width, overview_height, 35);
    const Backdrop backdrop(network_.metric.host(), crs_, view.box(), view.width, view.height);
    Lettering lettering(view.width, view.height);
    const std::string marked = markers(view, marks, lettering, true);
    const std::string content =
        backdrop.svg + transfers(view, marks) + outlets(view, false) + outlet_names(view, lettering) + marked;
    const std::string inset = locator(view);
    const std::string side = inset + legend({overview_width + 20, inset.empty() ? 12 : locator_height + 22});
    page.figure(map_frame(view.width, view.height, view.metres_per_pixel, content, side, {side_width + 10, 0}),
                joined({caption, inset.empty() ? "" : "The small map shows where this lies among all the outlets.",
                        backdrop.credit},
                       " "));
}

void SiteMap::add_overviews(Page& page) const {
    add_overview(page, all_of_size(marks_.size()),
                 transfers_.empty() ? "North is up."
                                    : "North is up. Lines lead to the five outlets that each step changes most, and "
                                      "thicker ones carry more sales.");
    if (const gpm::Indices crowded = crowded_marks(); !crowded.empty())
        add_overview(page, crowded, "A closer look at where most of them are.");
}

Picture SiteMap::detail(Index mark, const gpm::Indices& lettered) const {
    Box box = box_around({mark});
    if (!lettered.empty()) {
        box = bounds_of({origins_[mark], places_[marks_[mark].row]});
        box.include(bounds_of(picked(places_, lettered)));
    }
    const View view = view_of(box, card_picture_width, 176, lettered.empty() ? 0 : 32);
    const Backdrop backdrop(network_.metric.host(), crs_, view.box(), view.width, view.height);
    Lettering lettering(view.width, view.height);
    const std::string marked = markers(view, {mark}, lettering, false);
    std::string leads;
    std::string letters;
    for (const Index row : lettered) lettering.keep_clear(view(places_[row]), 3);
    for (Index k = 0; k < lettered.size(); ++k) {
        const Coordinate at = view(places_[lettered[k]]);
        const Coordinate spot = lettering.spot(at, 7);
        leads += stroke(at, spot, 0.8, "#333");
        letters +=
            disc(spot, 7, "#fff", "#333") + text_at(spot[0], spot[1] + 4, "middle", letter(k), R"(font-size="11")");
    }
    if (lettered.empty()) letters = outlet_names(view, lettering);
    const std::string content =
        backdrop.svg + transfers(view, {mark}) + leads + outlets(view, false) + letters + marked;
    return {map_frame(view.width, view.height, view.metres_per_pixel, content),
            backdrop.is_basemap ? backdrop.credit : ""};
}

}  // namespace potential
