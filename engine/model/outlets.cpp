#include "gpm/outlets.h"

#include <map>

#include "base/statistics.h"
#include "gpm/notes.h"

namespace gpm {
namespace {

Attribute attribute_rows(const Attribute& attribute, const Indices& chosen) {
    return {attribute.name, pick(attribute.numbers, chosen), pick(attribute.labels, chosen), attribute.attractiveness};
}

/// Empty if no label is known.
std::string commonest(const Labels& labels) {
    std::map<std::string, Index> counts;
    for (const std::string& label : labels) counts[label] += label.empty() ? 0 : 1;
    const auto most = std::max_element(counts.begin(), counts.end(),
                                       [](const auto& a, const auto& b) { return a.second < b.second; });
    return most == counts.end() ? std::string() : most->first;
}

}  // namespace

Outlets Outlets::rows(const Indices& chosen) const {
    Outlets result{.places = pick(places, chosen),
                   .volumes = pick(volumes, chosen),
                   .ids = pick(ids, chosen),
                   .owners = pick(owners, chosen),
                   .periods = pick(periods, chosen),
                   .period_names = period_names,
                   .coordinates = pick(coordinates, chosen),
                   .ages = pick(ages, chosen),
                   .period_times = period_times,
                   .streets = streets,
                   .names = pick(names, chosen)};
    for (const Covariate& covariate : covariates) {
        Covariate part{covariate.name, pick(covariate.values, chosen), covariate.never_negative, {}};
        for (const Smoothed& reading : covariate.smoothed) {
            part.smoothed.push_back({reading.bandwidth, pick(reading.values, chosen)});
        }
        result.covariates.push_back(std::move(part));
    }
    for (const Attribute& attribute : attributes) result.attributes.push_back(attribute_rows(attribute, chosen));
    return result;
}

Sites Sites::rows(const Indices& chosen) const {
    Sites result{.places = pick(places, chosen),
                 .owners = owners.size() == 1 ? owners : pick(owners, chosen),
                 .ages = ages.size() == 1 ? ages : pick(ages, chosen),
                 .homes = pick(homes, chosen)};
    for (const Values& values : covariates) result.covariates.push_back(pick(values, chosen));
    for (const Attribute& attribute : attributes) {
        result.attributes.push_back(attribute.size() == 1 ? attribute : attribute_rows(attribute, chosen));
    }
    return result;
}

NamedRows named_rows(const Outlets& outlets, const Indices& which) {
    if (outlets.ids.empty()) return {};
    return each(which,
                [&](Index i) { return std::pair(outlets.ids[i], outlets.periods.empty() ? 0 : outlets.periods[i]); });
}

double default_age(const Outlets& outlets) {
    return std::fmin(settling_years, range_of(outlets.ages).high);
}

double geocoding_drift(double spacing) {
    return std::clamp(50.0, spacing / 20, spacing / 4);
}

Values trial_bandwidths(const Points& places) {
    const double apart = spacing(places);
    Values bandwidths;
    if (!(apart > 0)) return bandwidths;
    for (const double multiple : {0.25, 0.5, 0.75, 1.0, 1.5, 2.5}) {
        // Two digits, because the report quotes them.
        const double unit = std::pow(10, std::floor(std::log10(multiple * apart)) - 1);
        bandwidths.push_back(std::round(multiple * apart / unit) * unit);
    }
    return bandwidths;
}

std::vector<Attribute> typical_attributes(const Outlets& outlets, const std::optional<std::string>& owner) {
    const Indices own = where(outlets.owners.size(), [&](Index i) { return outlets.owners[i] == owner; });
    std::vector<Attribute> typical;
    for (const Attribute& attribute : outlets.attributes) {
        Attribute one{.name = attribute.name, .attractiveness = attribute.attractiveness};
        if (attribute.is_category()) {
            const std::string label = commonest(pick(attribute.labels, own));
            one.labels = {label.empty() ? commonest(attribute.labels) : label};
        } else {
            const double number = median(pick(attribute.numbers, own));
            one.numbers = {known(number) ? number : median(attribute.numbers)};
        }
        typical.push_back(std::move(one));
    }
    return typical;
}

}  // namespace gpm
