#include "model/noise.h"

#include <set>

#include "base/lists.h"

namespace gpm {
namespace {

const Labels& kind_labels(const std::vector<Attribute>& attributes, const Labels& owners) {
    const auto first = std::find_if(attributes.begin(), attributes.end(), std::mem_fn(&Attribute::is_category));
    return first == attributes.end() ? owners : first->labels;
}

SiteNoise noise_of(const Noise& noise, const std::string& label, double age) {
    const auto found =
        std::lower_bound(noise.kinds.begin(), noise.kinds.end(), label,
                         [](const Kind& kind, const std::string& wanted) { return kind.label < wanted; });
    const bool seen = found != noise.kinds.end() && found->label == label;
    const Kind kind = seen ? *found : Kind{.young_smearing = noise.young_smearing};
    const double weight = kind.noise * std::exp(noise.youth * age_decay(age));
    return {.weight = weight,
            .smearing = kind.smearing * std::pow(kind.young_smearing, young_weight(age)),
            .upper_weight =
                known(noise.young_upside) ? kind.noise * std::pow(noise.young_upside, young_weight(age)) : weight,
            .level = std::lerp(kind.level, kind.young_level, young_weight(age))};
}

}  // namespace

const Labels& kinds_of(const Outlets& outlets) {
    return kind_labels(outlets.attributes, outlets.owners);
}

const Labels& kinds_of(const Sites& sites) {
    return kind_labels(sites.attributes, sites.owners);
}

std::map<std::string, Indices> by_kind(const Outlets& outlets, const Indices& observed) {
    std::map<std::string, Indices> members;
    const Labels& labels = kinds_of(outlets);
    for (Index k = 0; k < observed.size() && !labels.empty(); ++k) members[labels[observed[k]]].push_back(k);
    return members;
}

std::vector<SiteNoise> site_noise(const Noise& noise, const std::vector<Term>& terms, const Sites& sites) {
    const Labels& labels = kinds_of(sites);
    std::map<Index, std::pair<double, std::set<std::string>>> shrunk;  // By attribute: the prior, and the labels seen.
    const bool by_age = noise.youth != 0 || known(noise.young_upside);
    Index count = std::max({Index{1}, noise.kinds.empty() ? 0 : labels.size(), by_age ? sites.ages.size() : 0});
    for (const Term& term : terms) {
        if (term.prior_share == 0) continue;
        shrunk[term.source].first = term.prior_share;
        shrunk[term.source].second.insert(term.labels.begin(), term.labels.end());
        count = std::max(count, sites.attributes[term.source].size());
    }
    return each(first_indices(count), [&](Index i) {
        SiteNoise result = noise_of(noise, value_at(labels, i, {}), value_at(sites.ages, i, unknown));
        for (const auto& [source, category] : shrunk) {
            if (!category.second.contains(value_at(sites.attributes[source].labels, i, {})))
                result.unseen += category.first;
        }
        return result;
    });
}

Values noise_weights(const Noise& noise, const Outlets& outlets, const Indices& rows) {
    const Labels& labels = kinds_of(outlets);
    return each(rows, [&](Index i) {
        return noise_of(noise, value_at(labels, i, {}), value_at(outlets.ages, i, unknown)).weight;
    });
}

}  // namespace gpm
