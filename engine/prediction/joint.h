#pragma once

#include <armadillo>

#include "gpm/fit.h"

namespace gpm {

enum class Realise {
    mapped,     ///< The surface that each draw of the parameters would have mapped.
    potential,  ///< The true potential, with the latent field's error, which near places share.
    sales       ///< The same, with each outlet's own luck.
};

/// Possible truths at several sites at once, before competition.
struct Joint {
    std::vector<Parameters> draws;
    arma::mat values;  ///< A row per site and a column per draw. Unknown where a covariate is.
};

Joint joint_draws(const Fit& fit, const Sites& sites, Realise what, Index count, const Progress& progress);

}  // namespace gpm
