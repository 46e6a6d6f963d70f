// A fitted model's forecasts at new places.
#pragma once

#include <cstdint>
#include <memory>

#include "gpm/fit.h"

namespace gpm {

/// A value per place, unknown where a covariate is. The last five lists are empty if uncertainty is not asked for.
struct Estimates {
    Values potential;
    Values conditional;
    Values latent;
    /// A covariate lies outside the range seen at the outlets. In Forecasts, also where no known volume is near.
    std::vector<std::uint8_t> beyond;
    Values potential_sd;
    Values conditional_sd;
    Values sales_low;  ///< With `sales_high`, the 95% interval of what one outlet really sells.
    Values sales_median;
    Values sales_high;
};

/// A place's estimates do not depend on the other places asked for. `at` may be called from several threads.
class Surface {
public:
    enum class Detail { values, uncertainty };

    /// The fit must outlive the surface.
    explicit Surface(const Fit& fit, Detail detail = Detail::uncertainty, const Progress& progress = {});
    explicit Surface(const Fit&& fit, Detail detail = Detail::uncertainty, const Progress& progress = {}) = delete;
    /// For a raster whose cells have this side in metres. Unless the fit's approximation is `exact`, it is faster, and
    /// good to 1%, or 5% for an SD.
    Surface(const Fit& fit, Detail detail, const Progress& progress, double cell);
    Surface(const Fit&& fit, Detail detail, const Progress& progress, double cell) = delete;
    ~Surface();
    Surface(const Surface&) = delete;
    Surface& operator=(const Surface&) = delete;

    /// Each place as the only new outlet.
    Estimates at(const Sites& sites) const;
    /// Some of the fit's own outlets, which do not compete with themselves.
    Estimates at_outlets(const Indices& outlets) const;

private:
    struct State;
    std::unique_ptr<const State> state_;
};

/// The sum of (potential - conditional)^2 over the known places, each standing for `area`.
double opaqueness(const Estimates& estimates, double area);

/// Whether the model has a coefficient of its own for this label of an attribute, or saw it among the rare ones.
bool knows_label(const Fit& fit, Index attribute, const std::string& label);

}  // namespace gpm
