#include "steps/plan_layer.h"

#include "input/text_file.h"
#include "steps/matching.h"
#include "steps/outlet_finder.h"

namespace potential {
namespace {

using gpm::Action;

/// Checks a plan's rows one by one.
class PlanRows {
public:
    PlanRows(const LoadedModel& loaded, const VectorInput& input, const Rows& rows, Run& run)
        : loaded_(loaded),
          rows_(rows),
          run_(run),
          ids_(texts("outlet")),
          statuses_(texts("status")),
          places_(loaded.metric().places(rows.points(), rows.crs())),
          finder_(loaded.fit().outlets) {
        const int own_field = rows.find("own");
        const gpm::Labels own = own_field < 0 ? gpm::Labels(rows.size()) : rows.labels(own_field);
        const gpm::Labels plain = folded(statuses_, run.host);
        for (Index row = 0; row < rows.size(); ++row) {
            std::optional<Action> action = action_of(row, trimmed(plain[row]));
            if (!action) continue;
            if (action == Action::open && truth_of(own[row]) == false) action = Action::rival;
            if (action != Action::close && !gpm::known(places_[row].x))
                refuse(row, "has no place. " + (input.is_table ? "The layer is a table without geometry. " +
                                                                     loading_advice(rows, input)
                                                               : "Draw its point."));
            if (action == Action::close || action == Action::move) outlets[*action].push_back(outlet_of(row, *action));
            steps[*action].push_back(row);
        }
    }

    std::string name(Index row) const { return ids_[row].empty() ? phrase("row {}", row + 1) : ids_[row]; }

    [[noreturn]] void refuse(Index row, const std::string& fault) const {
        fail("{}: row {} (feature {}{}) {}", rows_.title(), row + 1, rows_.feature_id(row),
             ids_[row].empty() ? "" : phrase(", outlet \"{}\"", ids_[row]), fault);
    }

    std::map<Action, gpm::Indices> steps;    // The rows of each kind.
    std::map<Action, gpm::Indices> outlets;  // Those that close, and those that move.

private:
    gpm::Labels texts(const char* name) const {
        const int field = rows_.find(name);
        if (field < 0)
            fail(
                "{} has no field \"{}\". A plan needs status and outlet, as \"Make a plan\" and \"Try openings and "
                "closures\" write them.",
                rows_.title(), name);
        return rows_.labels(field);
    }

    std::optional<Action> action_of(Index row, const std::string& status) const {
        if (status == "kept" || status == "keep") return {};
        for (const auto& [action, verb] :
             {std::pair{Action::open, "open"}, {Action::close, "close"}, {Action::move, "move"}}) {
            if (status == verb || status == status_of(action)) return action;
        }
        refuse(row, phrase("has the status \"{}\". It must be opened, closed, moved or kept.", statuses_[row]));
    }

    /// The id decides. Only a closure without one is found by its place.
    Index outlet_of(Index row, Action action) {
        const gpm::Outlets& all = loaded_.fit().outlets;
        const gpm::Indices here = action == Action::close ? finder_.at(places_[row]) : gpm::Indices();
        std::optional<Index> outlet = finder_.named(trimmed(ids_[row]), {}, gpm::infinity);
        if (ids_[row].empty() && here.size() == 1) outlet = here[0];
        if (!outlet) refuse(row, phrase("names no outlet of the model, whose ids are {}.", listed(all.ids, 5)));
        if (const auto [earlier, is_new] = rows_of_outlets_.try_emplace(*outlet, row); !is_new)
            refuse(row, phrase("has the same outlet as row {}. An outlet can close or move only once.",
                               earlier->second + 1));
        if (const double metres = gpm::distance(places_[row], all.places[*outlet]);
            action == Action::close && metres > gpm::geocoding_drift(loaded_.fit().spacing))
            run_.warn("{}: row {} closes the outlet \"{}\", though its point lies {} from there.", rows_.title(),
                      row + 1, ids_[row], length_text(metres));
        if (loaded_.owner() && !loaded_.is_own(all.owners[*outlet]))
            run_.warn("{}: row {} is the outlet \"{}\" of \"{}\", and not yours. Its step costs you nothing.",
                      rows_.title(), row + 1, all.ids[*outlet], all.owners[*outlet]);
        return *outlet;
    }

    const LoadedModel& loaded_;
    const Rows& rows_;
    Run& run_;
    gpm::Labels ids_;
    gpm::Labels statuses_;
    gpm::Points places_;
    OutletFinder finder_;
    std::map<Index, Index> rows_of_outlets_;
};

}  // namespace

std::string status_of(Action action) {
    return action == Action::close ? "closed" : (action == Action::move ? "moved" : "opened");
}

void CarriedFields::carry(const StepCosts& costs, Index from, Index to, bool as_old_place) {
    for (const auto& [field, values] : costs.own) {
        if (as_old_place && field != "run_cost") continue;
        numbers_.try_emplace(as_old_place ? "old_cost" : field, rows_, gpm::unknown).first->second[to] = values[from];
    }
}

void CarriedFields::carry_attributes(const gpm::Sites& sites, const Rows* points, const gpm::Indices& to,
                                     const Run& run) {
    const auto put = [&](const std::string& field, const char* parameter, const auto& values, auto& columns,
                         const auto& blank) {
        if (values.empty() || (!run.arguments.has(parameter) && (points == nullptr || points->find(field) < 0))) return;
        auto& column = columns.try_emplace(field, rows_, blank).first->second;
        for (Index k = 0; k < to.size(); ++k) column[to[k]] = values[values.size() == 1 ? 0 : k];
    };
    for (const gpm::Attribute& attribute : sites.attributes) {
        put(attribute.name, "NEW_OUTLET", attribute.labels, labels_, std::string());
        put(attribute.name, "NEW_OUTLET", attribute.numbers, numbers_, gpm::unknown);
    }
    put("years_open", "YEARS_OPEN", sites.ages, numbers_, gpm::unknown);
}

void CarriedFields::add_to(Table& table) const {
    for (const auto& [field, values] : labels_) {
        if (!table.has(field)) table.labels(field, values);
    }
    for (const auto& [field, values] : numbers_) {
        if (!table.has(field)) table.numbers(field, values);
    }
}

ReadPlan read_plan(LoadedModel& loaded, const VectorInput& input, bool with_costs, Run& run) {
    const Rows all(input, run, Rows::Need::nothing);
    ReadPlan plan;
    if (all.size() == 0) return plan;
    PlanRows checked(loaded, input, all, run);
    gpm::Proposal& proposal = plan.costed.proposal;
    for (const Action action : {Action::move, Action::close, Action::open, Action::rival}) {
        if (checked.steps[action].empty()) continue;
        const Rows rows = all.subset(checked.steps[action]);
        // The plugin's outputs have the owners under a name of its own.
        const std::string owner_field = all.find("own") >= 0 ? "owner" : "";
        if (action == Action::move) proposal.moves = moves_to(loaded, checked.outlets[action], rows);
        if (action == Action::close) proposal.close = checked.outlets[action];
        if (action == Action::open) proposal.open = loaded.sites(rows, owner_field);
        if (action == Action::rival) proposal.rivals = loaded.rivals(rows, owner_field);
        const gpm::Sites& sites =
            action == Action::move ? proposal.moves.to : (action == Action::open ? proposal.open : proposal.rivals);
        const std::vector<gpm::Cost> costs = with_costs && action != Action::rival
                                                 ? read_costs(rows, action, run).costs
                                                 : std::vector<gpm::Cost>(rows.size());
        NewPlaces& places = plan.places[action] = places_of(loaded, rows);
        const gpm::Labels names = rows.find("name") < 0 ? gpm::Labels() : rows.labels(rows.find("name"));
        for (Index k = 0; k < rows.size(); ++k) {
            const Index row = checked.steps[action][k];
            if (action != Action::close && !has_covariates(sites, k))
                checked.refuse(row, "lies where a raster has no value. Move it, or extend the raster.");
            if (action != Action::rival) plan.costed.costs.push_back(costs[k]);
            if (action != Action::close && (names.empty() || names[k].empty())) places.names[k] = checked.name(row);
        }
    }
    return plan;
}

}  // namespace potential
