// The places among which the siting algorithms choose.
#pragma once

#include "output/table.h"
#include "steps/board.h"

namespace potential {

void declare_candidates(Declarations& declare);
void declare_exclusion(Declarations& declare);
void declare_objective(Declarations& declare);
/// MIN_SPACING, MIN_DISTANCE and EDGE_BUFFER.
void declare_distances(Declarations& declare);
gpm::PlanOptions read_distances(const Run& run);

/// A layer's points, or else the area's cells: those in the area, not excluded, and with every covariate.
class Candidates {
public:
    /// Either layer may be null.
    Candidates(LoadedModel& loaded, const VectorInput* points, const VectorInput* exclusion, Run& run);

    const gpm::Sites& sites() const { return sites_; }
    const Area& area() const { return area_; }
    bool are_cells() const { return !rows_; }
    const Crs& crs() const { return crs_; }
    const Coordinates& coordinates() const { return coordinates_; }
    /// Each cell's column and row.
    const std::vector<std::array<int, 2>>& positions() const { return positions_; }

    /// Null for cells.
    const Rows* rows() const { return rows_ ? &*rows_ : nullptr; }
    /// Each site's among those rows, ascending.
    const gpm::Indices& source_rows() const { return source_rows_; }
    /// For a row that is not among them.
    const std::string& why_unusable(Index row) const { return unusable_.at(row); }

    /// Tells the distances that a search kept, and names the points that it left out.
    void describe_search(double min_spacing, double edge_buffer, const std::vector<gpm::Dropped>& dropped,
                         Run& run) const;

    /// The chosen ones as points, with the candidates' own fields.
    Table table(const gpm::Indices& chosen) const;
    /// As their layer names them, or else "site 1" and so on: by their `ranks`, if they have any.
    NewPlaces places(const gpm::Indices& chosen, const gpm::Indices& ranks = {}) const;
    /// The area's outer edge, where the data have no outlets beyond it. Lakes and other holes are no edge.
    gpm::Points unseen_edge() const;

private:
    void take_cells(LoadedModel& loaded, const std::optional<Region>& excluded, const gpm::Progress& progress);
    void take_points(LoadedModel& loaded, const std::optional<Region>& excluded, Run& run);

    const LoadedModel& loaded_;
    Area area_;
    std::optional<Rows> rows_;
    gpm::Indices source_rows_;
    std::map<Index, std::string> unusable_;
    Crs crs_;
    Coordinates coordinates_;
    std::vector<std::array<int, 2>> positions_;
    gpm::Sites sites_;
    std::vector<std::uint8_t> covered_;  // For each cell of the grid: in the area, and with data.
};

/// Adds the forecast fields, from `potential` to `beyond`.
void add_forecasts(Table& table, const gpm::Forecasts& forecasts);

}  // namespace potential
