#include "model/terms.h"

#include <map>

#include "base/statistics.h"
#include "base/tuning.h"
#include "model/competition.h"
#include "model/noise.h"

namespace gpm {
namespace {

/// Fewer volumes than this cannot carry an unshrunk coefficient.
constexpr Index rare_below = 5;

std::map<std::string, Index> label_counts(const Attribute& attribute, const Indices& observed) {
    std::map<std::string, Index> counts;
    for (const Index i : observed) ++counts[attribute.labels[i]];
    return counts;
}

Term category_term(const Attribute& attribute, Index source, const std::string& label) {
    return {.kind = Term::Kind::category,
            .name = attribute.name + "=" + (label.empty() ? "(missing)" : label),
            .source = source,
            .labels = {label}};
}

void add_number_term(const Attribute& attribute, Index source, std::vector<Term>& terms, Notes& notes) {
    const Values numbers = entered_numbers(attribute);
    const auto missing = std::count_if(numbers.begin(), numbers.end(), [](double value) { return !known(value); });
    if (missing > 0) notes.push_back({Notice::missing_attribute, static_cast<double>(missing), {attribute.name}});
    terms.push_back({.kind = Term::Kind::number,
                     .name = attribute.attractiveness ? "log(" + attribute.name + ")" : attribute.name,
                     .source = source,
                     .seen = range_of(numbers),
                     .fill = median(numbers)});
}

/// A column for each category, with no baseline: their effects are drawn about the intercept.
void add_shrunk_terms(const Attribute& attribute, Index source, const Indices& observed, std::vector<Term>& terms,
                      Notes& notes) {
    const std::map<std::string, Index> counts = label_counts(attribute, observed);
    const Index before = terms.size();
    for (const auto& [label, count] : counts) {
        if (counts.size() == 1 || (count < rare_below && counts.size() > tuning::effort(observed.size()).categories))
            continue;
        terms.push_back(category_term(attribute, source, label));
        terms.back().prior_share = 0.5;  // Until it is estimated.
    }
    if (terms.size() == before) notes.push_back({Notice::dropped_terms, unknown, {attribute.name}});
}

/// Each needs some outlets young enough to show it.
void add_age_terms(const Outlets& outlets, const Indices& observed, std::vector<Term>& terms) {
    for (const double years : age_times) {
        const Values column = each(pick(outlets.ages, observed), [&](double age) { return age_decay(age, years); });
        if (where(column.size(), [&](Index i) { return column[i] > 0.1; }).size() < rare_below) continue;
        terms.push_back({.kind = Term::Kind::age,
                         .name = years == age_times[0] ? "young" : "recent",
                         .seen = range_of(column),
                         .years = years});
    }
}

void add_pooled_terms(const Attribute& attribute, Index source, const Indices& observed, bool needs_baseline,
                      std::vector<Term>& terms, Notes& notes) {
    std::map<std::string, Index> counts = label_counts(attribute, observed);
    Labels common;
    Index pooled = 0;
    for (const auto& [label, count] : counts) {
        if (count >= rare_below) {
            common.push_back(label);
        } else {
            pooled += count;
        }
    }
    if (common.empty() || (counts.size() == 1 && needs_baseline)) {
        notes.push_back({Notice::dropped_terms, unknown, {attribute.name}});
        return;
    }
    const std::string baseline = *std::max_element(common.begin(), common.end(),
                                                   [&](const auto& a, const auto& b) { return counts[a] < counts[b]; });
    for (const std::string& label : common) {
        if (needs_baseline && label == baseline) continue;
        terms.push_back(category_term(attribute, source, label));
    }
    if (pooled > 0) notes.push_back({Notice::pooled_categories, real(counts.size() - common.size()), {attribute.name}});
    // A pool of one volume would only fit that volume, so it joins the baseline.
    if (pooled < 2) return;
    terms.push_back({.kind = Term::Kind::category,
                     .name = attribute.name + "=(other)",
                     .source = source,
                     .labels = common,
                     .others = true});
}

/// Gram-Schmidt, in the order given. A shrunk column needs no rank.
std::vector<Term> independent_terms(const std::vector<Term>& terms, const arma::mat& columns, Notes& notes) {
    std::vector<Term> kept;
    Labels dropped;
    Index rank = 0;
    arma::mat basis(arma::size(columns), arma::fill::zeros);
    for (Index k = 0; k < terms.size(); ++k) {
        if (terms[k].prior_share > 0) {
            kept.push_back(terms[k]);
            continue;
        }
        arma::vec rest = columns.col(k);
        const bool varies = rest.is_finite() && (terms[k].kind == Term::Kind::intercept ||
                                                 terms[k].kind == Term::Kind::category || rest.max() > rest.min());
        for (int pass = 0; pass < 2 && varies && rank > 0; ++pass) {
            rest -= basis.head_cols(rank) * (basis.head_cols(rank).t() * rest);
        }
        // Float32 rasters that are multiples of each other differ by about 1e-7.
        if (!varies || arma::norm(rest) <= 1e-5 * arma::norm(columns.col(k) - arma::mean(columns.col(k))) +
                                               1e-10 * arma::norm(columns.col(k))) {
            // The user gave no column for an age or for clustering, and need not miss one.
            if (terms[k].kind != Term::Kind::age && terms[k].kind != Term::Kind::clustering)
                dropped.push_back(terms[k].name);
            continue;
        }
        basis.col(rank++) = arma::normalise(rest);
        kept.push_back(terms[k]);
    }
    if (!dropped.empty()) notes.push_back({Notice::dropped_terms, unknown, dropped});
    return kept;
}

}  // namespace

std::vector<Term> choose_terms(const Outlets& outlets, const Indices& observed, const std::vector<Form>& forms,
                               const std::vector<Decay>& clustering, const Options& options, Notes& notes) {
    std::vector<Term> terms;
    if (options.intercept) terms.push_back({.kind = Term::Kind::intercept, .name = "mu"});
    for (Index c = 0; c < forms.size(); ++c) {
        terms.push_back({.kind = Term::Kind::covariate,
                         .name = outlets.covariates[c].name,
                         .source = c,
                         .seen = formed_range(outlets, forms, c)});
    }
    bool needs_baseline = options.intercept;
    for (Index a = 0; a < outlets.attributes.size(); ++a) {
        const Attribute& attribute = outlets.attributes[a];
        if (!attribute.is_category()) {
            add_number_term(attribute, a, terms, notes);
        } else if (options.kinds == Kinds::automatic && options.intercept) {
            add_shrunk_terms(attribute, a, observed, terms, notes);
        } else {
            add_pooled_terms(attribute, a, observed, std::exchange(needs_baseline, true), terms, notes);
        }
    }
    add_age_terms(outlets, observed, terms);
    for (Index c = 0; c < clustering.size(); ++c) terms.push_back(clustering_term(outlets, clustering[c], c > 0));
    if (terms.size() > max_terms) {
        throw Error("The rasters and categories come to " + std::to_string(terms.size()) + " columns; the limit is " +
                    std::to_string(max_terms) + ". Group the categories, or use fewer attributes.");
    }
    return independent_terms(terms, design_matrix(outlets, {.forms = forms, .terms = terms}, observed), notes);
}

Term clustering_term(const Outlets& outlets, const Decay& decay, bool of_competition) {
    return {.kind = Term::Kind::clustering,
            .name = of_competition ? "competition_index" : "clustering",
            .seen = range_of(to_values(mutual_index(competitors(outlets), decay, {}))),
            .decay = decay};
}

std::vector<Decay> clustering_of(const std::vector<Term>& terms) {
    return each(where(terms.size(), [&](Index k) { return terms[k].kind == Term::Kind::clustering; }),
                [&](Index k) { return terms[k].decay; });
}

}  // namespace gpm
