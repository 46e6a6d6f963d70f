// The money of predict, scenario, plan and compare: its parameters, the points' own costs, and its outputs.
#pragma once

#include "gpm/business.h"
#include "output/table.h"

namespace potential {

/// MARGIN, the costs and the years.
void declare_money(Declarations& declare);
/// OUTPUT_YEARS, and the value of a whole plan.
void declare_money_outputs(Declarations& declare);

/// Nothing without MARGIN. Says how sales are scaled to a year.
std::optional<gpm::Money> read_money(const gpm::Model& model, Run& run);

/// The costs of one kind of step at each of a layer's points.
struct StepCosts {
    std::vector<gpm::Cost> costs;
    /// By field, for the fields that the layer has. A blank is unknown.
    std::map<std::string, gpm::Values> own;
};

/// By the parameters alone.
gpm::Cost usual_cost(gpm::Action action, const Run& run);
/// A point's own field overrides the parameter. The log counts the blanks.
StepCosts read_costs(const Rows& rows, gpm::Action action, Run& run);

/// One for each of these outlets, where `of_rows` has each point's. An outlet's points must agree.
StepCosts read_closing_costs(const Rows& rows, const gpm::Indices& of_rows, const gpm::Indices& outlets,
                             const gpm::Labels& ids, Run& run);

/// Adds the fields from `npv` to `payback`.
void add_values(Table& table, const std::vector<gpm::Value>& values);
/// What declare_money_outputs declares. Without money, it is empty.
void write_money(const gpm::BusinessCase& business, Run& run);

}  // namespace potential
