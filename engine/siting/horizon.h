// The years over which a plan is valued, and the arithmetic of gpm/business.h.
#pragma once

#include "gpm/business.h"
#include "siting/network.h"

namespace gpm {

/// What an outlet that sells `volume` at one age sells at another. `log_factor` is its log g.
double grown(const Fit& fit, double volume, double from_age, double to_age, double log_factor);

/// Years in which sales are the same but for the market's growth: each by itself, or in a model without ages, all.
struct Epoch {
    std::optional<double> years_on;  ///< Unset for today.
    Values volumes;                  ///< Of today's outlets, without any plan.
    double weight = 0;               ///< The present value of a unit of gain.

    /// New outlets at their age then.
    Sites aged(Sites sites) const {
        if (years_on) sites.ages = {*years_on};
        return sites;
    }
};

/// A change in the user's sales, with a column for each epoch. A row of the outcomes is one path through them all.
struct Gains {
    arma::rowvec expected;
    arma::mat outcomes;
};

class Horizon {
public:
    /// Without money there is only today, and a plan's value is its gain. Throws Error for terms that make no sense.
    Horizon(const Market::State& market, const std::optional<Money>& money);

    const std::vector<Epoch>& epochs() const { return epochs_; }
    bool has_money() const { return money_.has_value(); }
    /// What one of today's outlets would sell in an epoch, if it sold this today.
    double volume_in(const Epoch& epoch, Index outlet, double volume) const;

    /// The present value of a unit of gain in every epoch.
    double weight() const { return weight_; }
    double present(const Cost& cost) const { return money_ ? cost.once + annuity_ * cost.yearly : 0; }
    /// For each row of gains.
    arma::vec present(const arma::mat& gains, const Cost& cost) const {
        return gains * arma::vec(each(epochs_, &Epoch::weight)) - present(cost);
    }

    /// Both need money. Figures that are negligible beside sales of this `size` are 0.
    Value value(const Gains& gains, const Cost& cost, double size) const;
    std::vector<Year> years(const Gains& gains, const Cost& cost, double size) const;

private:
    Index epoch_of(Index year) const { return epochs_.size() == 1 ? 0 : year - 1; }
    /// From a period's sales to that year's.
    double scale(Index year) const { return periods_ * std::pow(1 + money_->growth, real(year)); }
    double cash(const Gains& gains, const Cost& cost, Index year) const;
    double payback(const Gains& gains, const Cost& cost) const;

    const Market::State& market_;
    std::optional<Money> money_;
    double periods_;
    Values log_factors_;
    std::vector<Epoch> epochs_;
    double weight_ = 0;
    double annuity_ = 0;
};

}  // namespace gpm
