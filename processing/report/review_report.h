#pragma once

#include "gpm/reasons.h"
#include "report/board.h"

namespace potential {

struct ShownReview : ShownNetwork {
    const gpm::Values& volumes;            ///< Of all the outlets, known or else forecast.
    std::vector<gpm::Standing> standings;  ///< Of the user's own: the worst first, and those without sales last.
    gpm::Values losses;                    ///< For each of those, if it alone closed.
    gpm::Persistence persistence;

    double sales(const gpm::Standing& one) const { return model.fit.outlets.volumes[one.outlet]; }
    double trend(const gpm::Standing& one) const {
        return model.fit.trends.empty() ? gpm::unknown : model.fit.trends[one.outlet];
    }
};

/// How many outlets are flagged, against how many luck alone would flag.
Finding review_headline(const ShownReview& review);
Finding persistence_finding(const ShownReview& review);
std::string review_report(const ShownReview& review, const gpm::Labels& warnings);

}  // namespace potential
