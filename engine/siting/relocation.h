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

/// Each mover's difference between the two potentials.
struct PlaceShifts {
    Values expected;
    Estimates there;  ///< At the new places.
    arma::mat drawn;  ///< A row per mover. The two places err together, so a short move is nearly sure.

    /// Throws Error where a raster has no value.
    PlaceShifts(const DrawPredictor& predictor, const Moves& moves, const Progress& progress);
};

/// Outlets that move together beside those that are `still`, which must outlive this. It serves every rule that is
/// alike.
class Relocation {
public:
    Relocation(const Market::State& market, const Network& still, const TransferRule& rule, const Indices& moved,
               const Competitors& destinations);

    /// The movers' sales, and what each of the others loses to each of them on balance.
    Settlement settle(const TransferRule& rule, const DivertedSales& diverted, const Values& today,
                      const Values& shifts) const;

private:
    const Fit& fit_;
    const Network& still_;

    arma::vec index_;  // At the old places.
    Cannibalisation leaving_;
    Opening arriving_;
};

}  // namespace gpm
