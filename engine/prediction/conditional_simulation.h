// Conditional simulation by kriging. With w* a field simulated freely at the sites and the outlets, and e* its noise,
//
//     realisation = kriging of the data + w* - kriging of (w* + e*).
#pragma once

#include "prediction/draw_predictor.h"

namespace gpm {

enum class Realise {
    mapped,      ///< The potential that each draw of the parameters would have mapped.
    potential,   ///< The true potential, with the latent field's error, which near places share.
    conditional  ///< The same, times g beside today's outlets.
};

/// Possible truths at several sites at once.
struct Realisations {
    std::vector<Parameters> draws;
    arma::mat values;  ///< A row per site and a column per draw. Unknown where a covariate is.
};

/// What each site sells less its kriged value, on the model's scale: a row per site. There are `count` columns, or
/// fewer if memory asks it.
arma::mat sales_errors(const DrawPredictor& predictor, const Sites& sites, Index count, const Progress& progress);

/// `count` of them, or fewer if memory asks it.
Realisations simulate(const DrawPredictor& predictor, const Sites& sites, Realise what, Index count,
                      const Progress& progress);

}  // namespace gpm
