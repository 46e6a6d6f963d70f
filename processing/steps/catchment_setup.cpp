#include "steps/catchment_setup.h"

#include "input/customers.h"
#include "input/street_reader.h"

namespace potential {
namespace {

constexpr double most_cells_per_range = 20;

/// Each outlet's work grows with their square, so many outlets get fewer.
double cells_per_range(Index outlets) {
    return std::clamp(most_cells_per_range * std::sqrt(1000 / static_cast<double>(outlets)), 6.0, most_cells_per_range);
}

}  // namespace

std::shared_ptr<const gpm::Streets> streets_to_spread_along(const gpm::Model& model, Run& run) {
    gpm::Provenance provenance = model.provenance;
    if (!provenance.streets) return new_streets(model.fit.outlets.places, provenance, run);
    const gpm::StreetSource& own = *provenance.streets;
    if (run.arguments.text("SPEED_FIELD").value_or(own.speed_field) != own.speed_field ||
        (run.arguments.has("DEFAULT_SPEED") && run.arguments.number("DEFAULT_SPEED") != own.default_speed))
        fail(
            "The model was fitted along streets, and keeps its own speeds. Leave SPEED_FIELD and DEFAULT_SPEED empty.");
    return model.fit.outlets.streets;
}

CatchmentLengths::CatchmentLengths(const gpm::Fit& fit, std::optional<double> given_range, const gpm::Streets* streets)
    : range(given_range.value_or(fit.spacing)),
      // The rule's own reaches are not known until the people are counted, and those of the countryside are long.
      reach(given_range ? gpm::catchment_range(fit, given_range).reach(streets) : 15 * range),
      nearby(given_range ? reach : std::max(2 * reach, 30'000.0)),
      // Seven given ranges hold 99% of an outlet's sales.
      margin((given_range ? 7 : 5) * range),
      cells(given_range ? cells_per_range(fit.outlets.size()) : most_cells_per_range),
      lattice(given_range && streets == nullptr ? range / most_cells_per_range : 0) {}

bool is_whole_market(const gpm::Fit& fit, Run& run) {
    enum Answer { automatic, yes, no };
    const Answer answer = *run.arguments.choice<Answer>("WHOLE_MARKET");
    std::set<std::string> owners(fit.outlets.owners.begin(), fit.outlets.owners.end());
    if (answer != automatic) return answer == yes;
    if (owners.size() < 2)
        run.say(
            "The outlets are taken as one chain's. If they are all the market's, set WHOLE_MARKET to yes for better "
            "catchments.");
    return owners.size() > 1;
}

bool data_end_at_mask(const Area& area, const Coordinates& outlets) {
    return area.mask() && 20 * std::ranges::count(area.contains(outlets), 0) <= std::ssize(outlets);
}

gpm::CatchmentCalibration fit_to_customers(const VectorInput& input, const NamedSellers& sellers,
                                           const Population& population, const gpm::CatchmentRule& rule,
                                           const gpm::Streets* streets, const MetricCrs& metric, Run& run) {
    const gpm::Customers customers = read_customers(input, sellers.ids, population, metric, run);
    gpm::CatchmentCalibration found =
        gpm::calibrate(sellers, population.all(), customers, rule, streets, run.progress.part(0.1, 0.3));
    run.say("The rule for catchments was fitted to your customers. Its scale is {} and its power is {}.",
            found.rule.scale, found.rule.power);
    if (!found.far_off.empty())
        run.warn(
            "Some customers live over 20 times as far from their outlet as the typical one: {}. They are left out as "
            "far-off or wrong addresses.",
            found.far_off.size());
    return found;
}

}  // namespace potential
