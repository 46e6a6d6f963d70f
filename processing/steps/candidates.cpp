#include "steps/candidates.h"

namespace potential {
namespace {

/// A sentence for each reason, which names its candidates.
gpm::Labels left_out(const Rows& rows, const std::map<Index, std::string>& reasons) {
    if (reasons.empty()) return {};
    const gpm::Labels names = rows.names();
    std::map<std::string, gpm::Labels> by_reason;
    for (const auto& [row, reason] : reasons) by_reason[reason].push_back(names[row]);
    gpm::Labels sentences;
    for (const auto& [reason, some] : by_reason)
        sentences.push_back(
            phrase("A candidate is left out if {}. That holds for {}: {}.", reason, some.size(), listed(some, 100)));
    return sentences;
}

Index cell_of(const Grid& grid, int column, int row) {
    return static_cast<Index>(row) * static_cast<Index>(grid.columns) + static_cast<Index>(column);
}

/// The cells that are not covered and can be reached from the grid's border, and the covered ones that they touch.
struct Exterior {
    std::vector<std::uint8_t> reached;
    Coordinates edge;

    Exterior(const Grid& grid, const std::vector<std::uint8_t>& covered) : reached(covered.size()) {
        std::vector<std::array<int, 2>> pending;
        const auto visit = [&](int column, int row) {
            if (column < 0 || row < 0 || column >= grid.columns || row >= grid.rows) return;
            if (std::exchange(reached[cell_of(grid, column, row)], 1) != 0) return;
            if (covered[cell_of(grid, column, row)] != 0) {
                edge.push_back(grid.centre(column, row));
            } else {
                pending.push_back({column, row});
            }
        };
        for (int column = 0; column < grid.columns; ++column) visit(column, 0), visit(column, grid.rows - 1);
        for (int row = 0; row < grid.rows; ++row) visit(0, row), visit(grid.columns - 1, row);
        while (!pending.empty()) {
            const auto [column, row] = pending.back();
            pending.pop_back();
            visit(column - 1, row), visit(column + 1, row), visit(column, row - 1), visit(column, row + 1);
        }
    }
};

}  // namespace

void declare_candidates(Declarations& declare) {
    declare.features(
        {"CANDIDATES", "Candidate sites",
         "Points to choose among, such as vacant premises. If you leave it empty, the whole area is searched."},
        Declarations::points, Declarations::optional);
}

void declare_exclusion(Declarations& declare) {
    declare.advanced().features(
        {"EXCLUDE", "Places to exclude", "Polygons where no outlet can open, such as parks and water."},
        Declarations::polygons, Declarations::optional);
}

void declare_distances(Declarations& declare) {
    declare.advanced().metres(
        {"MIN_SPACING", "Least distance to your outlets, in metres",
         "Keeps new outlets away from your others, and from each other. If you leave it empty, it is half the typical "
         "distance between today's outlets, or more if the model has no competition."});
    declare.advanced().metres({"MIN_DISTANCE", "Least distance to any outlet, in metres",
                               "Keeps new outlets away from all of today's outlets, including your competitors'."},
                              0);
    declare.advanced().metres(
        {"EDGE_BUFFER", "Least distance to the edge, in metres",
         "The edge of the area can look free of rivals only because your data stop there. This keeps new outlets away "
         "from any edge with no known outlets beyond it. If you leave it empty, it is twice the range of competition, "
         "or less if other owners' outlets compete less than your own."});
}

gpm::PlanOptions read_distances(const Run& run) {
    return {.min_spacing = run.arguments.number("MIN_SPACING"),
            .min_distance = *run.arguments.number("MIN_DISTANCE"),
            .edge_buffer = run.arguments.number("EDGE_BUFFER")};
}

void declare_objective(Declarations& declare) {
    declare.advanced().choice(
        {"OBJECTIVE", "What to maximise",
         "The gain is what the new outlets sell, less what they take from your other outlets. A site that sells 100 "
         "and takes 30 from them gains 70. The second choice ignores those losses, as the published method does."},
        {"Gain", "The new outlets' own sales"}, 0);
}

Candidates::Candidates(LoadedModel& loaded, const VectorInput* points, const VectorInput* exclusion, Run& run)
    : loaded_(loaded), area_(loaded.area(max_held_cells)), crs_(area_.grid().crs) {
    std::optional<Region> excluded;
    if (exclusion != nullptr) excluded.emplace(Rows(*exclusion, run).polygons(loaded.metric(), crs_));
    if (points != nullptr) {
        rows_.emplace(*points, run);
        take_points(loaded, excluded, run);
        return;
    }
    take_cells(loaded, excluded, run.progress);
    if (sites_.size() == 0)
        fail(
            "There is nowhere to put an outlet. No cell lies in the trading area, outside the excluded places, and has "
            "a value in every raster. Check that the rasters cover the area.");
    if (!area_.is_chosen())
        run.warn(
            "No trading area was given, so a rectangle around the outlets is used. Sites near its edge may be in empty "
            "land. Give the trading area (MASK) to avoid that.");
}

void Candidates::take_cells(LoadedModel& loaded, const std::optional<Region>& excluded, const gpm::Progress& progress) {
    const Grid& grid = area_.grid();
    covered_.resize(grid.whole().size());
    sites_ = loaded.sites({}, crs_);
    for (const Window& window : grid.tiles()) {
        progress.check();
        const Tile tile = area_.tile(window);
        const gpm::Sites sites = loaded.sites(tile.centres, crs_);
        const std::vector<std::uint8_t> barred =
            excluded ? excluded->cells(grid, window) : std::vector<std::uint8_t>(window.size());
        for (Index i = 0; i < sites.size(); ++i) {
            if (!has_covariates(sites, i)) continue;
            const std::array position{window.column_of(tile.cells[i]), window.row_of(tile.cells[i])};
            covered_[cell_of(grid, position[0], position[1])] = 1;
            if (barred[tile.cells[i]] != 0) continue;
            positions_.push_back(position);
            coordinates_.push_back(tile.centres[i]);
            sites_.places.push_back(sites.places[i]);
            for (Index c = 0; c < sites.covariates.size(); ++c) sites_.covariates[c].push_back(sites.covariates[c][i]);
        }
    }
}

void Candidates::take_points(LoadedModel& loaded, const std::optional<Region>& excluded, Run& run) {
    const gpm::Sites all = loaded.sites(*rows_);
    const Coordinates points = rows_->points();
    const Coordinates on_grid = loaded.metric().in_crs(points, rows_->crs(), crs_);
    const std::vector<std::uint8_t> inside = area_.contains(on_grid);
    const std::vector<std::uint8_t> barred =
        excluded ? excluded->contains(on_grid) : std::vector<std::uint8_t>(points.size());
    for (Index i = 0; i < points.size(); ++i) {
        if (!located(points[i])) {
            unusable_[i] = "it has no coordinates";
        } else if (inside[i] == 0) {
            unusable_[i] = "it lies outside the trading area (MASK or EXTENT)";
        } else if (barred[i] != 0) {
            unusable_[i] = "it lies in an excluded place (EXCLUDE)";
        } else if (!has_covariates(all, i)) {
            unusable_[i] = "it has no value in a raster";
        } else {
            source_rows_.push_back(i);
            coordinates_.push_back(points[i]);
        }
    }
    const gpm::Labels reasons = left_out(*rows_, unusable_);
    if (source_rows_.empty()) fail("No candidate site can be used. {}", joined(reasons, " "));
    for (const std::string& reason : reasons) run.warn("{}", reason);
    sites_ = all.rows(source_rows_);
    crs_ = rows_->crs().is_valid() ? rows_->crs() : loaded.metric().crs();
    if (area_.is_chosen())
        covered_ = area_.mask() ? area_.mask()->cells(area_.grid(), area_.grid().whole())
                                : std::vector<std::uint8_t>(area_.grid().whole().size(), 1);
}

Table Candidates::table(const gpm::Indices& chosen) const {
    gpm::Indices rows;
    Coordinates points;
    for (const Index i : chosen) {
        points.push_back(coordinates_[i]);
        if (rows_) rows.push_back(source_rows_[i]);
    }
    return rows_ ? Table(*rows_, rows) : Table(points, crs_);
}

NewPlaces Candidates::places(const gpm::Indices& chosen, const gpm::Indices& ranks) const {
    NewPlaces some{.coordinates = loaded_.metric().in_crs(picked(coordinates_, chosen), crs_, {})};
    const NewPlaces all = rows_ ? places_of(loaded_, *rows_) : NewPlaces();
    for (const Index i : chosen) {
        const std::string number = std::to_string(ranks.empty() ? some.ids.size() + 1 : ranks[some.ids.size()]);
        some.ids.push_back(rows_ ? all.ids[source_rows_[i]] : "site " + number);
        some.names.push_back(rows_ ? all.names[source_rows_[i]] : "Site " + number);
    }
    return some;
}

void Candidates::describe_search(double min_spacing, double edge_buffer, const std::vector<gpm::Dropped>& dropped,
                                 Run& run) const {
    run.say(
        "New sites stay at least {} from your own outlets and from each other, and {} from any edge of the area with "
        "no known outlets beyond it.",
        length_text(min_spacing), length_text(edge_buffer));
    if (!rows_) return;
    const std::array<std::string, 5> texts{
        phrase("it is within {} of an outlet of yours that stays (MIN_SPACING)", length_text(min_spacing)),
        "it is too near an outlet that stays (MIN_DISTANCE)",
        phrase("it is within {} of the area's edge (EDGE_BUFFER)", length_text(edge_buffer)),
        "the model has no forecast for it", "it alone costs more than the budget (BUDGET)"};
    std::map<Index, std::string> reasons;
    for (const gpm::Dropped& one : dropped) reasons[source_rows_[one.site]] = texts.at(static_cast<Index>(one.reason));
    for (const std::string& sentence : left_out(*rows_, reasons)) run.warn("{}", sentence);
}

gpm::Points Candidates::unseen_edge() const {
    if (covered_.empty()) return {};
    const Grid& grid = area_.grid();
    const Exterior exterior(grid, covered_);
    const gpm::Outlets& outlets = loaded_.fit().outlets;
    const Coordinates on_grid = loaded_.metric().in_crs(outlets.coordinates, {}, grid.crs);
    gpm::Points outside;
    for (Index i = 0; i < outlets.size(); ++i) {
        const auto [column, row] = grid.position(on_grid[i]);
        const bool on_the_grid = column >= 0 && row >= 0 && column < grid.columns && row < grid.rows;
        const Index cell = on_the_grid ? cell_of(grid, static_cast<int>(column), static_cast<int>(row)) : 0;
        if (!on_the_grid || (exterior.reached[cell] != 0 && covered_[cell] == 0)) outside.push_back(outlets.places[i]);
    }
    return gpm::unseen_edge(loaded_.fit(), loaded_.metric().places(exterior.edge, grid.crs), outside);
}

void add_forecasts(Table& table, const gpm::Forecasts& forecasts) {
    const gpm::Estimates& e = forecasts.estimates;
    gpm::Values beyond;
    for (Index i = 0; i < e.potential.size(); ++i)
        beyond.push_back(gpm::known(e.potential[i]) ? e.beyond[i] : gpm::unknown);
    table.numbers("potential", e.potential)
        .numbers("pot_sd", e.potential_sd)
        .numbers("cond", e.conditional)
        .numbers("cond_sd", e.conditional_sd);
    table.numbers("sales_lo", e.sales_low).numbers("sales_med", e.sales_median).numbers("sales_hi", e.sales_high);
    table.numbers("taken", forecasts.takings.taken)
        .numbers("taken_own", forecasts.takings.taken_own)
        .numbers("gain", forecasts.takings.gain);
    table.intervals("gain_lo", "gain_hi", forecasts.gain_intervals).integers("beyond", beyond);
}

}  // namespace potential
