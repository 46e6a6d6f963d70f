// A plan as a layer: a point for each step, with `status`, `outlet`, and whatever is its own in costs and attributes.
#pragma once

#include "steps/money.h"
#include "steps/planning.h"

namespace potential {

std::string status_of(gpm::Action action);

/// The values that steps bring from their input layers, and take to the plan's, so that it can be valued again.
class CarriedFields {
public:
    explicit CarriedFields(Index rows) : rows_(rows) {}

    /// From one of an input's points to a row of the output.
    void carry(const StepCosts& costs, Index from, Index to, bool as_old_place = false);
    /// The attributes and ages that the points, which may be null, or the parameters give. `to` has a row for each
    /// site.
    void carry_attributes(const gpm::Sites& sites, const Rows* points, const gpm::Indices& to, const Run& run);
    void add_to(Table& table) const;

private:
    Index rows_;
    std::map<std::string, gpm::Values> numbers_;
    std::map<std::string, gpm::Labels> labels_;
};

struct ReadPlan {
    gpm::CostedProposal costed;
    /// Where the moves lead, and the outlets that open, the user's and the rivals'.
    std::map<gpm::Action, NewPlaces> places;
};

/// Throws an error that names the row which is wrong. A layer without steps is the plan of doing nothing.
ReadPlan read_plan(LoadedModel& loaded, const VectorInput& input, bool with_costs, Run& run);

}  // namespace potential
