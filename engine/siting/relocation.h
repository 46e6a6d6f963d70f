// An outlet that moves keeps its record. With u its own sales without rivals, on the model's scale,
//
//     u at the new place = u today + potential at the new place - potential at the old,
//
// both for an outlet just like it. The others gain as from its closing, and lose as to its opening.
#pragma once

#include "prediction/draw_predictor.h"
#include "siting/cannibalisation.h"
#include "siting/diverted_sales.h"

namespace gpm {

/// Outlets just like the movers, at their old places or their new ones.
Sites as_movers(const Fit& fit, const Moves& moves, const Sites& places);
/// Each mover's difference between the two potentials. Throws Error where a raster has no value.
Values expected_shifts(const Predictor& predictor, const Moves& moves);
/// The same in each outcome, a row per mover. The two places err together, so a short move is nearly sure.
arma::mat drawn_shifts(const DrawPredictor& predictor, const Moves& moves, const Progress& progress);

/// Each mover's potential at its new place, from its volume and log g today.
arma::vec moved_potentials(const Fit& fit, const Values& today, const arma::vec& log_factors, const Values& shifts);

/// Outlets that move together beside those that are `still`, which must outlive this. It serves every rule that is
/// alike.
class Relocation {
public:
    Relocation(const Market::State& market, const Network& still, const TransferRule& rule, const Indices& moved,
               const Competitors& destinations);

    /// The movers' sales, and what each of the others loses to each of them on balance. `others` are their volumes.
    Settlement settle(const TransferRule& rule, const DivertedSales& diverted, Values others, const Values& today,
                      const Values& shifts) const;

private:
    const Fit& fit_;
    arma::vec index_;  // At the old places.
    Cannibalisation leaving_;
    Opening arriving_;
};

}  // namespace gpm
