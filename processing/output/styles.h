// How outputs look when they are loaded. Every ramp can be read with any kind of colour blindness.
#pragma once

#include "framework/outputs.h"

namespace potential {

enum class Ramp {
    sales,
    uncertainty,
    signed_values,  ///< Centred on 0.
    covariate
};

/// Stretched from the 2nd to the 98th percentile of `sample`.
Style raster_style(Ramp ramp, gpm::Values sample);

/// White or dark markers that show the `rank` field.
Style ranked_style(bool dark = false);
/// Arrows whose width follows `volume`. The smallest are hidden at first.
Style transfer_style(double largest);
/// By `loo_z`.
Style performance_style();
/// By `status` and `change`.
Style scenario_style();
/// By whether `observed` lies between `sales_lo` and `sales_hi`.
Style validation_style();
/// Markers whose size follows a field with these values.
Style sized_style(const QString& field, const gpm::Values& values);
Style outline_style();

}  // namespace potential
