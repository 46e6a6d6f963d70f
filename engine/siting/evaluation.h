// The one evaluator of plans: what is expected and what is drawn for a proposal, today or in a later year.
#pragma once

#include "siting/horizon.h"
#include "siting/stages.h"

namespace gpm {

/// The fit's predictors, made when first asked for: closures of outlets with known sales need none.
class Predictors {
public:
    explicit Predictors(const Market::State& market) : market_(market) {}

    const Predictor& estimate() { return estimate_ ? *estimate_ : estimate_.emplace(market_.fit, market_.progress); }
    const DrawPredictor& draws() { return draws_ ? *draws_ : draws_.emplace(estimate(), market_.progress); }

private:
    const Market::State& market_;
    std::optional<Predictor> estimate_;
    std::optional<DrawPredictor> draws_;
};

/// With each closure once, and the sites complete. Throws Error for steps that contradict each other.
Proposal checked(const Market::State& market, Proposal proposal);

/// The sites that open, the user's and then the rivals'. An outlet's own place never counts as evidence of its demand,
/// so neither may the one that a new outlet replaces. The nearest pairs are matched first.
Sites entrants_of(const Outlets& outlets, const Proposal& proposal);

/// `volumes` has a row for each outlet that moves or closes. A closed outlet that is younger than the new ones would
/// have grown to their age too, so today it counts at that age.
arma::mat like_for_like(const Market::State& market, const Proposal& proposal, arma::mat volumes,
                        Notes* notes = nullptr);

/// What lasts through the years of an outcome, which has a column.
struct JointErrors {
    arma::mat errors;  ///< Of each entrant's sales.
    arma::mat shifts;  ///< Of each mover's potential.

    static JointErrors draw(Predictors& predictors, const Sites& entrants, const Moves& moves,
                            const Progress& progress);
};

class Evaluation {
public:
    /// The proposal must be `checked`. Without `drawn`, it draws its own errors.
    Evaluation(const Market::State& market, Predictors& predictors, Proposal proposal, std::optional<JointErrors> drawn,
               const Progress& progress);

    Scenario today(const Progress& progress) const;
    /// Those of each step, and then those of the whole plan.
    std::vector<Gains> gains(const Horizon& horizon, const Progress& progress) const;

private:
    /// What stages::Evaluator takes.
    struct Inputs {
        Values expected;
        Outcomes outcomes;
        Estimates at_entrants;
    };
    /// The first column of `volumes` is the expected one, and the others are the outcomes'.
    Inputs inputs(const Sites& entrants, const arma::mat& volumes) const;

    const Market::State& market_;
    Proposal proposal_;
    Sites entrants_;
    stages::Setup setup_;
    const DrawPredictor* draws_ = nullptr;  // Null if nothing opens or moves.
    JointErrors drawn_;
    Values shifts_;      // Expected.
    arma::mat volumes_;  // Of those that move or close: as expected, and then in each outcome.
};

/// The sum of the sales that the steps add, move or take away.
double size_of(const Scenario& scenario);

/// A scenario's figures, from the expected ledger and the outcomes.
Scenario figures_of(const stages::Setup& setup, const Values& expected, const Outcomes& outcomes,
                    const Progress& progress);

/// With the predictors at hand.
BusinessCase business_case(const Market::State& market, Predictors& predictors, const CostedProposal& plan,
                           const Horizon& horizon, const Progress& progress);

}  // namespace gpm
