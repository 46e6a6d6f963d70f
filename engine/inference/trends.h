// How each outlet's sales have moved against the market's. The market's level changes from one period to the next by
// the median change of the outlets that sold in both.
#pragma once

#include "inference/panel.h"

namespace gpm {

/// The lists have a row for each of the panel's rows `latest`. Fit says what they hold.
struct Trends {
    Values yearly;
    Values previous;
};
Trends trends_against_market(const Panel& panel, const Indices& latest);

}  // namespace gpm
