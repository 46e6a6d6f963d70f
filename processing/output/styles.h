// How outputs look when they are loaded.
#pragma once

#include "host/crs.h"
#include "output/ramps.h"

namespace potential {

/// A description from which the host builds a renderer. plugin/project/styles.py reads it.
using Style = Json;

Style raster_style(const ColourScale& scale, const std::string& unit);

/// White or dark markers that show the `rank` field.
Style ranked_style(Index count, bool dark = false);
/// By `status`, and showing `rank`.
Style plan_style(Index count);
/// Arrows whose width follows `volume`. The smallest are hidden at first.
Style transfer_style(double largest, const std::string& unit);
/// Lines whose width follows `volume`. The smallest are hidden at first.
Style flow_style(const gpm::Values& volumes, const std::string& unit);
/// By `status`.
Style reach_style();
/// By `loo_z`.
Style performance_style();
/// By `loo_pct`, which is flagged under this.
Style review_style(double flagged);
Style comparable_style();
/// By `status` and `change`.
Style scenario_style();
/// By whether `observed` lies between `sales_lo` and `sales_hi`.
Style validation_style();
/// Markers whose size follows a field with these values.
Style sized_style(const std::string& field, const gpm::Values& values, const std::string& unit);
/// Markers coloured by `chain`, whose size follows `sales`.
Style chain_style(gpm::Labels chains, const gpm::Values& sales);
Style outline_style();
/// For each outlet, a colour's number that its owner's nearest others do not have.
gpm::Values catchment_shades(const Coordinates& outlets, const gpm::Labels& owners);
/// Coloured by `shade`, with a rule for each of the first of these in `owner`. The first one's outlines are solid, and
/// if that is the user, the others are hidden at first.
Style catchment_style(const gpm::Labels& owners, bool first_is_own);
/// By `per_head`, against that of the whole area.
Style zone_style(double per_head, const std::string& unit);
Style problem_style();
/// By `speed`.
Style street_style();
Style river_style();

}  // namespace potential
