// The part of the market and of a long plan on which a step's value depends. Competition fades within a dozen ranges,
// so the step can be valued there in a time that grows with neither.
#pragma once

#include "search/choices.h"
#include "siting/stages.h"

namespace gpm {

struct Surroundings {
    Selection centre;  ///< The steps that they surround.
    Selection steps;   ///< Those of the rest of the plan.
    stages::District district;
};

class SurroundingsFinder {
public:
    /// The choices must outlive it. It serves the estimate and these rules.
    SurroundingsFinder(const Choices& choices, const std::vector<TransferRule>& rules);

    Surroundings of(const Selection& centre, const Selection& rest) const;

private:
    const Choices& choices_;
    const Network& network_;
    double reach_ = 0;
    double typical_sales_;
    std::optional<RecipientFinder> recipients_;
};

}  // namespace gpm
