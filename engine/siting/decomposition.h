// The split of a forecast's difference from the average outlet's into amounts that add up to it exactly.
#pragma once

#include "gpm/reasons.h"
#include "model/response.h"

namespace gpm {

/// The parts of a forecast. The first three add up to the potential on the model's scale.
struct Effects {
    double outlet = 0;
    double demand = 0;
    double local = 0;
    double factor = 1;  ///< g

    double potential() const { return outlet + demand + local; }
};

/// For complete sites with these potentials and competition factors.
std::vector<Effects> effects_of(const Fit& fit, const Sites& sites, bool are_outlets, const Values& potentials,
                                const Values& factors);

class Decomposition {
public:
    Decomposition(Response response, const std::vector<Effects>& outlets);

    Reasons reasons(const Effects& site) const;
    /// The three effects of its place, in one unit, so that like places are near.
    Point position(const Effects& site) const;

private:
    double volume(const Effects& effects) const { return response_.to_volume(effects.potential()) * effects.factor; }

    Response response_;
    double base_;
    Effects average_{0, 0, 0, 0};
};

}  // namespace gpm
