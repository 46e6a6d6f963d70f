// Diversion: where the sales of an outlet j go when it closes. Each outlet i that stays has the pull
//
//     pull_ij = k_ij * (1 + d_ij / range)^-4 * sqrt(sales_i / median sales),
//
// and gains  ratio * sales_j * pull_ij / ((1 + reach / range)^-4 + sum over i of pull_ij).  The first term of the
// denominator stands for the customers who go elsewhere. k is 1 within an owner, and the rival weight between owners.
#pragma once

#include <map>

#include "gpm/fit.h"
#include "model/separation.h"
#include "spatial/nearest.h"

namespace gpm {

/// An outlet that may gain from one closure.
struct Recipient {
    Index outlet = 0;
    double metres = 0;
    bool same_owner = false;
    double size = 1;  ///< sqrt(sales / median sales)
};
using Recipients = std::vector<Recipient>;

double pull(const Diversion& diversion, const Recipient& recipient);
/// That of going elsewhere.
double outside_pull(const Diversion& diversion);
/// The share of the closed outlet's sales that a unit of pull gains, where all the recipients' come to `total`.
double share_per_pull(const Diversion& diversion, double total);
/// The share that each gains.
Values diverted_shares(const Diversion& diversion, const Recipients& recipients);

/// The median of the sales that are above 0.
double typical_sales(const Values& sales);

/// Finds a closing outlet's recipients: the nearest of all the open outlets, and the nearest of its owner's.
class RecipientFinder {
public:
    RecipientFinder(Competitors open, const Values& sales, double typical);
    RecipientFinder(Competitors open, const Values& sales)
        : RecipientFinder(std::move(open), sales, typical_sales(sales)) {}

    Recipients of(const Competitor& closing) const;

private:
    Competitors outlets_;
    Values sizes_;
    Nearest nearest_;
    std::map<std::uint64_t, Indices> members_;  // By owner, as is the next.
    std::map<std::uint64_t, Nearest> nearest_members_;
};

}  // namespace gpm
