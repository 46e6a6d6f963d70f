#include "model/design.h"

#include <map>
#include <unordered_set>

#include "base/statistics.h"

namespace gpm {
namespace {

/// Categories with fewer volumes than this share one coefficient.
constexpr Index rare_below = 5;

double formed(const Form& form, double value) {
    return form.logarithm && known(value) ? std::log(std::max(value, 0.0) + form.offset) : value;
}

const Values& reading_for(const Covariate& covariate, const Form& form) {
    const auto reading = std::find_if(covariate.smoothed.begin(), covariate.smoothed.end(),
                                      [&](const Smoothed& smoothed) { return smoothed.bandwidth == form.bandwidth; });
    return reading == covariate.smoothed.end() ? covariate.values : reading->values;
}

double entered(const Attribute& attribute, double value) {
    if (!attribute.attractiveness || !known(value)) return value;
    if (value <= 0) {
        throw Error("The attractiveness \"" + attribute.name +
                    "\" must be above 0, but a value is 0 or less. Remove such outlets, or leave the value empty to "
                    "use the median.");
    }
    return std::log(value);
}

Values entered_numbers(const Attribute& attribute) {
    Values numbers = attribute.numbers;
    for (double& number : numbers) number = entered(attribute, number);
    return numbers;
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

void add_category_terms(const Attribute& attribute, Index source, const Indices& observed, bool needs_baseline,
                        std::vector<Term>& terms, Notes& notes) {
    std::map<std::string, Index> counts;
    for (const Index i : observed) ++counts[attribute.labels[i]];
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
        terms.push_back({.kind = Term::Kind::category,
                         .name = attribute.name + "=" + (label.empty() ? "(missing)" : label),
                         .source = source,
                         .labels = {label}});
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

/// Gram-Schmidt, in the order given.
std::vector<Term> independent_terms(const std::vector<Term>& terms, const arma::mat& columns, Notes& notes) {
    std::vector<Term> kept;
    Labels dropped;
    arma::mat basis(arma::size(columns), arma::fill::zeros);
    for (Index k = 0; k < terms.size(); ++k) {
        arma::vec rest = columns.col(k);
        const bool varies = rest.is_finite() && (terms[k].kind == Term::Kind::intercept ||
                                                 terms[k].kind == Term::Kind::category || rest.max() > rest.min());
        for (int pass = 0; pass < 2 && varies && !kept.empty(); ++pass) {
            rest -= basis.head_cols(kept.size()) * (basis.head_cols(kept.size()).t() * rest);
        }
        // Float32 rasters that are multiples of each other differ by about 1e-7.
        if (!varies || arma::norm(rest) <= 1e-5 * arma::norm(columns.col(k) - arma::mean(columns.col(k))) +
                                               1e-10 * arma::norm(columns.col(k))) {
            dropped.push_back(terms[k].name);
            continue;
        }
        basis.col(kept.size()) = arma::normalise(rest);
        kept.push_back(terms[k]);
    }
    if (!dropped.empty()) notes.push_back({Notice::dropped_terms, unknown, dropped});
    return kept;
}

void fill_attribute_column(const Term& term, const Attribute& attribute, arma::subview_col<double> column) {
    const std::unordered_set<std::string> labels(term.labels.begin(), term.labels.end());
    const auto value = [&](Index i) {
        if (term.kind == Term::Kind::category) return labels.contains(attribute.labels[i]) != term.others ? 1.0 : 0.0;
        return known(attribute.numbers[i]) ? entered(attribute, attribute.numbers[i]) : term.fill;
    };
    if (attribute.size() == 1) {
        column.fill(value(0));
        return;
    }
    for (Index i = 0; i < column.n_elem; ++i) column[i] = value(i);
}

arma::mat term_columns(const std::vector<Term>& terms, const std::vector<Form>& forms, const Sites& sites) {
    arma::mat columns(sites.size(), terms.size(), arma::fill::ones);
    for (Index k = 0; k < terms.size(); ++k) {
        const Term& term = terms[k];
        if (term.kind == Term::Kind::covariate) {
            const Values& values = sites.covariates[term.source];
            for (Index i = 0; i < sites.size(); ++i) {
                columns.at(i, k) =
                    (formed(forms[term.source], values[i]) - term.seen.low) / (term.seen.high - term.seen.low);
            }
        } else if (term.kind != Term::Kind::intercept) {
            fill_attribute_column(term, sites.attributes[term.source], columns.col(k));
        }
    }
    return columns;
}

Competitors as_competitors(const Outlets& outlets, const Points& places, const std::vector<Attribute>& attributes) {
    Competitors result = each(places, [](const Point& place) { return Competitor{place}; });
    for (Index a = 0; a < attributes.size(); ++a) {
        if (!outlets.attributes[a].attractiveness) continue;
        const Values given = entered_numbers(attributes[a]);
        const bool complete = std::all_of(given.begin(), given.end(), known);
        const double fill = complete ? 0 : median(entered_numbers(outlets.attributes[a]));
        if (!known(fill)) throw Error("The attractiveness \"" + attributes[a].name + "\" has no values.");
        for (Index i = 0; i < result.size(); ++i) {
            const double value = given[given.size() == 1 ? 0 : i];
            result[i].log_attractiveness = known(value) ? value : fill;
        }
    }
    return result;
}

}  // namespace

Sites as_sites(const Outlets& outlets, const std::vector<Form>& forms) {
    Sites sites{.places = outlets.places, .attributes = outlets.attributes};
    for (Index c = 0; c < forms.size(); ++c) sites.covariates.push_back(reading_for(outlets.covariates[c], forms[c]));
    return sites;
}

Interval formed_range(const Outlets& outlets, const std::vector<Form>& forms, Index covariate) {
    const Interval range = range_of(reading_for(outlets.covariates[covariate], forms[covariate]));
    return {formed(forms[covariate], range.low), formed(forms[covariate], range.high)};
}

bool has_attractiveness(const Outlets& outlets) {
    return std::any_of(outlets.attributes.begin(), outlets.attributes.end(), std::mem_fn(&Attribute::attractiveness));
}

Competitors competitors(const Outlets& outlets) {
    return as_competitors(outlets, outlets.places, outlets.attributes);
}

Competitors competitors(const Outlets& outlets, const Sites& sites) {
    return as_competitors(outlets, sites.places, sites.attributes);
}

Specification specification_of(const Fit& fit) {
    return {fit.observed, Response(fit.logarithmic), fit.forms, fit.terms, fit.neighbours};
}

arma::mat design_matrix(const Outlets& outlets, const Specification& specification, const Indices& rows) {
    return term_columns(specification.terms, specification.forms, as_sites(outlets, specification.forms).rows(rows));
}

std::vector<Term> choose_terms(const Outlets& outlets, const Indices& observed, const std::vector<Form>& forms,
                               bool intercept, Notes& notes) {
    const Sites sites = as_sites(outlets, forms);
    std::vector<Term> terms;
    if (intercept) terms.push_back({.kind = Term::Kind::intercept, .name = "mu"});
    for (Index c = 0; c < forms.size(); ++c) {
        terms.push_back({.kind = Term::Kind::covariate,
                         .name = outlets.covariates[c].name,
                         .source = c,
                         .seen = formed_range(outlets, forms, c)});
    }
    bool needs_baseline = intercept;
    for (Index a = 0; a < outlets.attributes.size(); ++a) {
        if (outlets.attributes[a].is_category()) {
            add_category_terms(outlets.attributes[a], a, observed, needs_baseline, terms, notes);
            needs_baseline = true;
        } else {
            add_number_term(outlets.attributes[a], a, terms, notes);
        }
    }
    if (terms.size() > max_terms) {
        throw Error("The covariates and categories come to " + std::to_string(terms.size()) +
                    " columns; the limit is " + std::to_string(max_terms) +
                    ". Group the categories, or use fewer attributes.");
    }
    return independent_terms(terms, term_columns(terms, forms, sites.rows(observed)), notes);
}

CappedColumns forecast_columns(const Fit& fit, const Sites& sites) {
    CappedColumns result{term_columns(fit.terms, fit.forms, sites), std::vector<std::uint8_t>(sites.size())};
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const Term& term = fit.terms[k];
        const bool raster = term.kind == Term::Kind::covariate;
        if (!raster && term.kind != Term::Kind::number) continue;
        const Interval seen = raster ? Interval{-1e-9, 1 + 1e-9} : term.seen;
        const bool rises = fit.estimate.coefficients[k] > 0;
        for (Index i = 0; i < sites.size(); ++i) {
            double& value = result.columns.at(i, k);
            if (!(value < seen.low || value > seen.high)) continue;
            result.beyond[i] = 1;
            if (raster && !fit.options.extrapolate) value = rises ? std::min(value, 1.0) : std::max(value, 0.0);
        }
    }
    return result;
}

Sites completed(const Fit& fit, Sites sites) {
    const std::vector<Attribute>& expected = fit.outlets.attributes;
    if (sites.attributes.empty()) sites.attributes = typical_attributes(fit.outlets);
    bool fits = sites.covariates.size() == fit.forms.size() && sites.attributes.size() == expected.size();
    for (const Values& values : sites.covariates) fits = fits && values.size() == sites.size();
    for (Index a = 0; fits && a < expected.size() && sites.size() > 0; ++a) {
        Attribute& attribute = sites.attributes[a];
        fits = attribute.is_category() == expected[a].is_category() &&
               (attribute.size() == 1 || attribute.size() == sites.size());
        attribute.attractiveness = expected[a].attractiveness;
    }
    if (!fits) throw Error("The sites' covariates or attributes are not those of the model.");
    return sites;
}

}  // namespace gpm
