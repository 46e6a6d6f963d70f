// Conditional simulation by kriging. With w* a field simulated freely at the sites and the outlets, and e* its noise,
//
//     realisation = kriging of the data + w* - kriging of (w* + e*).
#pragma once

#include "prediction/draw_predictor.h"

namespace gpm {

enum class Realise {
    mapped,       ///< The potential that each draw of the parameters would have mapped.
    potential,    ///< The true potential, with the latent field's error, which near places share.
    conditional,  ///< The same, times g beside today's outlets.
    sales         ///< The same, with each outlet's own noise.
};

/// Possible truths at several sites at once.
struct Realisations {
    std::vector<Parameters> draws;
    arma::mat values;  ///< A row per site and a column per draw. Unknown where a covariate is.
};

/// `count` of them, or fewer if memory asks it.
Realisations simulate(const DrawPredictor& predictor, const Sites& sites, Realise what, Index count,
                      const Progress& progress);

}  // namespace gpm
