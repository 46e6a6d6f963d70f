#pragma once

#include "model/rivals.h"
#include "prediction/kriger.h"

namespace gpm {

/// Sites as the kernels want them: those with every covariate, in an order that keeps near ones together.
struct Batch {
    Batch(const Fit& fit, const Sites& sites, bool are_outlets);

    Indices site;  ///< For each place here, its position among the sites.
    Points places;
    arma::mat columns;
    Values log_attractiveness;
    bool are_rivals = false;
    std::vector<std::uint8_t> beyond;  ///< In the sites' own order.
};

Fineness map_fineness(const Fit& fit);
/// Draws only make an SD or an interval, and need less.
Fineness draw_fineness(const Fit& fit);

/// Whether the SDs are the published ones: the spread of the surfaces that the draws would have mapped.
bool is_plug_in(const Fit& fit);

/// The fit's draws, thinned to `count` or to fewer if memory asks it. Its estimate if it has none.
std::vector<Parameters> some_draws(const Fit& fit, Index count);

/// The estimate's kriging at a batch's places, as the map has it.
struct Anchor {
    Values local;  ///< gamma w
    Values unexplained;
};

/// Several sets of parameters, evaluated together strip by strip.
template <class T>
class Ensemble {
public:
    Ensemble(const Fit& fit, std::vector<Parameters> draws, Fineness fineness, const Progress& progress,
             bool anchored = false);

    /// One draw's strips.
    struct Strips {
        const T* mean;   ///< x b + gamma w
        const T* trend;  ///< x b
        const T* unexplained;
        const T* crowding;
    };

    /// Calls `visit(first, count, strips)` on the engine's threads, for runs of up to a strip of the batch's places.
    ///
    /// An anchored ensemble needs an anchor. Its patches krige the estimate too, and the error that they make there is
    /// taken off the draws. Coarse patches then leave no trace on a map of SDs.
    void visit(const Batch& batch, const std::function<void(Index, Index, const std::vector<Strips>&)>& visit,
               const Anchor* anchor = nullptr) const;

    const std::vector<Parameters>& draws() const { return draws_; }

private:
    std::vector<Parameters> draws_;
    Rivals rivals_;
    std::vector<Decay> decays_;
    Indices decay_of_;
    std::vector<T> coefficients_;
    std::optional<Kriger<T>> kriger_;
};

}  // namespace gpm
