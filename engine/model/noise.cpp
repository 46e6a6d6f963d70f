#include "model/noise.h"

#include <map>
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
    return {(seen ? found->noise : 1) * std::exp(noise.youth * youth(age)), seen ? found->smearing : 1};
}

}  // namespace

const Labels& kinds_of(const Outlets& outlets) {
    return kind_labels(outlets.attributes, outlets.owners);
}

std::vector<SiteNoise> site_noise(const Noise& noise, const std::vector<Term>& terms, const Sites& sites) {
    const Labels& labels = kind_labels(sites.attributes, sites.owners);
    std::map<Index, std::pair<double, std::set<std::string>>> shrunk;  // By attribute: the prior, and the labels seen.
    Index count =
        std::max({Index{1}, noise.kinds.empty() ? 0 : labels.size(), noise.youth == 0 ? 0 : sites.ages.size()});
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
