#include "report/plan_map.h"

#include "report/svg.h"

namespace potential {
namespace {

constexpr const char* own_colour = "#0072b2";
constexpr const char* other_colour = "#a9a9a9";
constexpr const char* gain_colour = "#56b4e9";
constexpr const char* loss_colour = "#e69f00";
constexpr double marker_radius = 10;

const char* colour_of(gpm::Action action) {
    switch (action) {
        case gpm::Action::open:
            return "#00795a";
        case gpm::Action::close:
            return "#1c1c1c";
        case gpm::Action::move:
            return "#7b3294";
        case gpm::Action::rival:
            break;
    }
    return "#c04a00";
}

std::string label_of(gpm::Action action) {
    return gpm::Labels{"Opens", "Closes", "Moves", "New rival"}[static_cast<int>(action)];
}

std::string disc(const Coordinate& at, double radius, const std::string& colour) {
    return phrase(R"(<circle cx="{}" cy="{}" r="{}" fill="{}" stroke="#fff"/>)", pixels(at[0]), pixels(at[1]), radius,
                  colour);
}

/// The nearest spot on a spiral around `wanted` that is clear of those taken, to which it is added.
Coordinate free_spot(const Coordinate& wanted, Coordinates& taken) {
    Coordinate spot = wanted;
    const auto overlaps = [&](const Coordinate& other) {
        return std::hypot(other[0] - spot[0], other[1] - spot[1]) < 2 * marker_radius;
    };
    for (int turn = 1; turn < 200 && std::any_of(taken.begin(), taken.end(), overlaps); ++turn) {
        const double radius = marker_radius * (1.5 + std::sqrt(turn));
        spot = {wanted[0] + radius * std::cos(2.4 * turn), wanted[1] + radius * std::sin(2.4 * turn)};
    }
    return taken.emplace_back(spot);
}

}  // namespace

struct PlanMap::View {
    Coordinate centre;
    double scale;  // Pixels per unit of the CRS.
    double metres_per_pixel;
    double width;
    double height;

    Coordinate operator()(const Coordinate& at) const {
        return {width / 2 + scale * (at[0] - centre[0]), height / 2 - scale * (at[1] - centre[1])};
    }
    bool shows(const Coordinate& pixel) const {
        return pixel[0] >= 0 && pixel[0] <= width && pixel[1] >= 0 && pixel[1] <= height;
    }
    std::string frame(const std::string& content, const std::string& below = {}) const {
        return map_frame(width, height, metres_per_pixel, content, below);
    }
};

PlanMap::PlanMap(const ShownPlan& plan)
    : plan_(plan),
      crs_(plan.metric.projected_crs(plan.coordinates)),
      places_(plan.metric.in_crs(plan.coordinates, {}, crs_)) {
    for (const gpm::Step& step : plan.scenario.steps) origins_.push_back(plan.origin(step.row));
    origins_ = plan.metric.in_crs(origins_, {}, crs_);
}

PlanMap::View PlanMap::view_of(const Coordinates& shown, double width, double height) const {
    const Box box = bounds_of(shown);
    const Coordinate centre = box.centre();
    const double metres = metres_per_unit(centre);
    const double least = std::fmax(plan_.model.fit.spacing, 1) / metres;
    const double scale =
        std::min((width - 90) / std::max(box.width(), least), (height - 70) / std::max(box.height(), least));
    return {centre, scale, metres / scale, width, height};
}

std::string PlanMap::outlets(const View& view) const {
    std::string svg;
    for (const bool own : {false, true}) {
        Coordinates seen;
        for (Index row = 0; row < plan_.model.fit.outlets.size(); ++row) {
            const Coordinate at = view(places_[row]);
            if (plan_.own[row] == own && view.shows(at)) seen.push_back(at);
        }
        svg += dots(seen, own ? own_colour : other_colour, own ? 7 : 5);
    }
    return svg;
}

std::string PlanMap::transfers(const View& view, const gpm::Indices& steps) const {
    std::vector<gpm::Transfer> drawn;
    gpm::Indices counts(origins_.size());
    // Each step's come largest first.
    for (const gpm::Transfer& transfer : plan_.scenario.transfers) {
        if (std::binary_search(steps.begin(), steps.end(), transfer.site) && ++counts[transfer.site] <= 5)
            drawn.push_back(transfer);
    }
    double largest = 0;
    for (const gpm::Transfer& transfer : drawn) largest = std::max(largest, std::abs(transfer.volume));
    std::string svg;
    for (const gpm::Transfer& transfer : drawn) {
        const double size = std::abs(transfer.volume) / largest;
        const Coordinate& site =
            transfer.volume < 0 ? origins_[transfer.site] : places_[plan_.scenario.steps[transfer.site].row];
        if (size >= 0.01)
            svg += stroke(view(site), view(places_[transfer.outlet]), 0.8 + 4 * size,
                          transfer.volume < 0 ? gain_colour : loss_colour);
    }
    return svg;
}

std::string PlanMap::markers(const View& view, const gpm::Indices& steps) const {
    std::string lines;
    std::string discs;
    Coordinates taken;
    for (const Index s : steps) {
        const gpm::Step& step = plan_.scenario.steps[s];
        const std::string colour = colour_of(step.action);
        const Coordinate at = view(places_[step.row]);
        const Coordinate from = view(origins_[s]);
        if (step.action == gpm::Action::move)
            lines += stroke(from, at, 2, colour, R"(stroke-dasharray="2 5")") + disc(from, 4.5, colour);
        // With more, the numbers would hide the map.
        if (steps.size() > 60) {
            discs += disc(at, 4.5, colour);
            continue;
        }
        const Coordinate spot = free_spot(at, taken);
        lines += stroke(at, spot, 1, colour) + disc(at, 3, colour);
        discs += disc(spot, marker_radius, colour) +
                 text_at(spot[0], spot[1] + 4, "middle", shown(s + 1), R"(fill="#fff" font-weight="bold")");
    }
    return lines + discs;
}

gpm::Indices PlanMap::crowded_steps() const {
    const Box box = bounds_of(origins_);
    const double radius = std::max(box.width(), box.height()) / 8;
    gpm::Indices most;
    // A sample of the middles will do.
    for (Index k = 0; k < origins_.size(); k += origins_.size() / 200 + 1) {
        const Coordinate& middle = origins_[k];
        gpm::Indices near;
        for (Index s = 0; s < origins_.size(); ++s) {
            if (std::hypot(origins_[s][0] - middle[0], origins_[s][1] - middle[1]) < radius) near.push_back(s);
        }
        if (near.size() > most.size()) most = near;
    }
    return most.size() >= 5 && 2 * most.size() > origins_.size() ? most : gpm::Indices();
}

std::string PlanMap::overview(const gpm::Indices& chosen) const {
    const std::vector<gpm::Step>& steps = plan_.scenario.steps;
    Coordinates shown;
    for (const Index s : chosen) shown.insert(shown.end(), {origins_[s], places_[steps[s].row]});
    const Box box = bounds_of(shown).buffered(3 * plan_.model.fit.spacing / metres_per_unit(origins_[0]));
    const View view = view_of({{box.west, box.south}, {box.east, box.north}}, 820, 480);

    std::string legend;
    Coordinate at{10, view.height + 15};
    const auto add = [&](const std::string& symbol, const std::string& label) {
        legend += symbol + text_at(at[0] + 12, at[1] + 4, "start", label);
        at[0] += 36 + 6.3 * static_cast<double>(label.size());
    };
    for (const gpm::Action action : {gpm::Action::open, gpm::Action::close, gpm::Action::move, gpm::Action::rival}) {
        if (std::any_of(steps.begin(), steps.end(), [&](const gpm::Step& step) { return step.action == action; }))
            add(disc(at, 7, colour_of(action)), label_of(action));
    }
    add(disc(at, 4, own_colour), "Yours");
    if (plan_.stake.owner) add(disc(at, 3, other_colour), "Others'");
    add(stroke({at[0] - 6, at[1]}, {at[0] + 6, at[1]}, 3, gain_colour), "An outlet gains");
    add(stroke({at[0] - 6, at[1]}, {at[0] + 6, at[1]}, 3, loss_colour), "An outlet loses");
    return view.frame(transfers(view, chosen) + outlets(view) + markers(view, chosen), legend);
}

std::string PlanMap::detail(Index step, const gpm::Indices& named) const {
    Coordinates shown_places{origins_[step], places_[plan_.scenario.steps[step].row]};
    for (const Index row : named) shown_places.push_back(places_[row]);
    const View view = view_of(shown_places, 250, 210);
    std::string names;
    Coordinates taken{view(shown_places[1])};
    for (Index k = 0; k < named.size(); ++k) {
        const Coordinate at = view(places_[named[k]]);
        const Coordinate spot = free_spot({at[0] + 9, at[1] - 8}, taken);
        names += stroke(at, spot, 0.6, "#555") + disc(spot, 6.5, "#fff") +
                 text_at(spot[0], spot[1] + 4, "middle", std::string(1, static_cast<char>('A' + k)));
    }
    return view.frame(transfers(view, {step}) + names + outlets(view) + markers(view, {step}));
}

}  // namespace potential
