// What the pages for a board share.
#pragma once

#include "geo/metric_crs.h"
#include "gpm/business.h"
#include "report/amounts.h"
#include "report/page.h"

namespace potential {

/// More would not be read. The layers have them all.
inline constexpr Index most_cards = 30;
inline constexpr Index most_rows = 200;

/// The lists have a row for each of today's outlets, and then for each new one.
struct ShownNetwork {
    const gpm::Model& model;
    const MetricCrs& metric;
    gpm::Stake stake;
    gpm::Labels ids;
    gpm::Labels names;
    gpm::Labels owners;
    std::vector<bool> own;
    Coordinates coordinates;  ///< In the model's CRS, once any plan is carried out.
    gpm::Values ages;
    gpm::Labels assumptions;  ///< About a new outlet.

    const std::string& unit() const { return model.provenance.unit_or_field(); }
    double metres_between(const Coordinate& a, const Coordinate& b) const {
        const gpm::Points places = metric.places({a, b}, {});
        return gpm::distance(places[0], places[1]);
    }
    bool is_young(Index row) const { return ages[row] < gpm::default_age(model.fit.outlets); }
    /// Where the row's outlet is today, if it exists.
    const Coordinate& origin(Index row) const {
        return row < model.fit.outlets.size() ? model.fit.outlets.coordinates[row] : coordinates[row];
    }
    /// Its coordinates, and the user's nearest other outlet.
    std::string place_text(Index row) const;
    /// An amount of sales, with the period that it is for if that is known.
    std::string sales_text(const Amounts& amounts, double sales) const;
    /// The first few rows' names, and how many more there are.
    std::string names_text(const gpm::Indices& rows) const;
};

/// In degrees, where there are any.
std::string coordinates_text(const MetricCrs& metric, const Coordinate& at);

/// With a title that names the user, and a line on the unit and today's network. `volumes` are its outlets'.
Page board_page(const ShownNetwork& network, const std::string& subject, const gpm::Values& volumes);

/// The verdict, the backtest, and whether there is competition.
std::vector<Finding> trust_findings(const ShownNetwork& network);

/// Ends a page. `doubts` are the run's own.
void add_assumptions(Page& page, const ShownNetwork& network, const std::optional<gpm::Money>& money,
                     gpm::Labels doubts);

}  // namespace potential
