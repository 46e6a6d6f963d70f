#include "model/design.h"

#include <unordered_set>

#include "base/statistics.h"
#include "model/noise.h"

namespace gpm {
namespace {

double formed(const Form& form, double value) {
    return form.logarithm && known(value) ? std::log(std::max(value, 0.0) + form.offset) : value;
}

double rescaled(const Term& term, double value) {
    return (value - term.seen.low) / (term.seen.high - term.seen.low);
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

double age_column(const Term& term, double age) {
    return std::clamp(age_decay(age, term.years), term.seen.low, term.seen.high);
}

arma::mat term_columns(const Outlets& outlets, const std::vector<Term>& terms, const std::vector<Form>& forms,
                       const Sites& sites, bool are_outlets, CompetitionIndex::Precision precision) {
    arma::mat columns(sites.size(), terms.size(), arma::fill::ones);
    Indices clustering;
    for (Index k = 0; k < terms.size(); ++k) {
        const Term& term = terms[k];
        switch (term.kind) {
            case Term::Kind::intercept:
                break;
            case Term::Kind::covariate:
                for (Index i = 0; i < sites.size(); ++i)
                    columns.at(i, k) = rescaled(term, formed(forms[term.source], sites.covariates[term.source][i]));
                break;
            case Term::Kind::number:
            case Term::Kind::category:
                fill_attribute_column(term, sites.attributes[term.source], columns.col(k));
                break;
            case Term::Kind::age:
                for (Index i = 0; i < sites.size(); ++i)
                    columns.at(i, k) = age_column(term, value_at(sites.ages, i, unknown));
                break;
            case Term::Kind::clustering:
                clustering.push_back(k);
        }
    }
    if (clustering.empty()) return columns;
    const Indices located = where(sites.size(), [&](Index i) { return known(distance(sites.places[i], {})); });
    const Competitors all = competitors(outlets);
    const Competitors targets = pick(competitors(outlets, sites, are_outlets), located);
    // A tree's order would take longer than the sums at a map's cells do.
    const Indices order = are_outlets ? Indices() : curve_order(places_of(targets));
    const arma::mat index = CompetitionIndex(all).at({targets, are_outlets, order},
                                                     each(pick(terms, clustering), &Term::decay), {}, precision);
    for (Index c = 0; c < clustering.size(); ++c) {
        const Term& term = terms[clustering[c]];
        for (Index i = 0; i < located.size(); ++i) {
            double value = index.at(i, c);
            if (!sites.homes.empty() && sites.homes[located[i]] < all.size())
                value = std::log(std::exp(value) - weight(term.decay, targets[i], all[sites.homes[located[i]]]));
            columns.at(located[i], clustering[c]) = rescaled(term, value);
        }
    }
    return columns;
}

Competitors as_competitors(const Outlets& outlets, const Points& places, const std::vector<Attribute>& attributes,
                           const Labels& owners, bool are_outlets) {
    const auto code = [&](const std::string& owner) -> std::uint64_t {
        return owner.empty() && are_outlets ? 0 : std::hash<std::string>()(owner) | 1U;
    };
    const std::vector<std::uint64_t> codes = each(owners, code);
    const std::uint64_t nobody = code({});
    Competitors result(places.size());
    for (Index i = 0; i < result.size(); ++i) result[i].owner = value_at(codes, i, nobody);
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
    return placed(std::move(result), places, outlets.streets.get());
}

Labels after_merger(const Fit& fit, Labels owners) {
    for (const std::string& owner : fit.merged) std::replace(owners.begin(), owners.end(), owner, fit.merged[0]);
    return owners;
}

/// A list of one stands for all the places.
template <class T>
std::vector<T> joined_lists(std::vector<T> first, Index first_size, std::vector<T> second, Index second_size,
                            const T& absent) {
    if (first.empty() && second.empty()) return {};
    first.resize(first_size, first.empty() ? absent : T(first[0]));
    second.resize(second_size, second.empty() ? absent : T(second[0]));
    append(first, second);
    return first;
}

}  // namespace

Values entered_numbers(const Attribute& attribute) {
    Values numbers = attribute.numbers;
    for (double& number : numbers) number = entered(attribute, number);
    return numbers;
}

Sites as_sites(const Outlets& outlets, const std::vector<Form>& forms) {
    Sites sites{
        .places = outlets.places, .attributes = outlets.attributes, .owners = outlets.owners, .ages = outlets.ages};
    for (Index c = 0; c < forms.size(); ++c) sites.covariates.push_back(reading_for(outlets.covariates[c], forms[c]));
    return sites;
}

Interval formed_range(const Outlets& outlets, const std::vector<Form>& forms, Index covariate) {
    const Interval range = range_of(reading_for(outlets.covariates[covariate], forms[covariate]));
    return {formed(forms[covariate], range.low), formed(forms[covariate], range.high)};
}

Indices without_volume(const Outlets& outlets) {
    return where(outlets.size(), [&](Index i) { return !known(outlets.volumes[i]); });
}

bool has_attractiveness(const Outlets& outlets) {
    return std::any_of(outlets.attributes.begin(), outlets.attributes.end(), std::mem_fn(&Attribute::attractiveness));
}

Competitors competitors(const Outlets& outlets) {
    return as_competitors(outlets, outlets.places, outlets.attributes, outlets.owners, true);
}

Competitors competitors(const Outlets& outlets, const Sites& sites, bool are_outlets) {
    return as_competitors(outlets, sites.places, sites.attributes, sites.owners, are_outlets);
}

Competitors competitors(const Fit& fit) {
    return as_competitors(fit.outlets, fit.outlets.places, fit.outlets.attributes,
                          after_merger(fit, fit.outlets.owners), true);
}

Competitors competitors(const Fit& fit, const Sites& sites, bool are_outlets) {
    return as_competitors(fit.outlets, sites.places, sites.attributes, after_merger(fit, sites.owners), are_outlets);
}

Sites joined(const Sites& first, const Sites& second) {
    if (first.size() == 0 || second.size() == 0) return first.size() == 0 ? second : first;
    const auto join = [&](const auto& a, const auto& b, const auto& absent) {
        return joined_lists(a, first.size(), b, second.size(), absent);
    };
    Sites both = first;
    append(both.places, second.places);
    append(both.homes, second.homes);
    both.owners = join(first.owners, second.owners, std::string());
    both.ages = join(first.ages, second.ages, unknown);
    for (Index c = 0; c < both.covariates.size(); ++c) append(both.covariates[c], second.covariates[c]);
    for (Index a = 0; a < both.attributes.size(); ++a) {
        both.attributes[a].numbers = join(first.attributes[a].numbers, second.attributes[a].numbers, unknown);
        both.attributes[a].labels = join(first.attributes[a].labels, second.attributes[a].labels, std::string());
    }
    return both;
}

Specification specification_of(const Fit& fit) {
    return {fit.observed, Response(fit), fit.forms, fit.terms, fit.neighbours, fit.noise};
}

arma::mat design_matrix(const Outlets& outlets, const Specification& specification, const Indices& rows) {
    return term_columns(outlets, specification.terms, specification.forms,
                        as_sites(outlets, specification.forms).rows(rows), true, CompetitionIndex::Precision::full);
}

CappedColumns forecast_columns(const Fit& fit, const Sites& sites, bool are_outlets,
                               CompetitionIndex::Precision precision) {
    CappedColumns result{term_columns(fit.outlets, fit.terms, fit.forms, sites, are_outlets, precision),
                         std::vector<std::uint8_t>(sites.size())};
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const Term& term = fit.terms[k];
        const bool raster = term.kind == Term::Kind::covariate || term.kind == Term::Kind::clustering;
        if (!raster && term.kind != Term::Kind::number) continue;
        const Interval seen = raster ? Interval{-1e-9, 1 + 1e-9} : term.seen;
        const bool rises = fit.estimate.coefficients[k] > 0;
        for (Index i = 0; i < sites.size(); ++i) {
            double& value = result.columns.at(i, k);
            if (!(value < seen.low || value > seen.high)) continue;
            // Any place away from the outlets is less clustered than they are.
            if (term.kind != Term::Kind::clustering || value > 1) result.beyond[i] = 1;
            if (raster && !fit.options.extrapolate) value = rises ? std::min(value, 1.0) : std::max(value, 0.0);
        }
    }
    return result;
}

double lowest_forecast(const Fit& fit) {
    if (fit.options.extrapolate || range_of(fit.outlets.volumes).low < 0) return -infinity;
    return 0;
}

double age_effect(const Fit& fit, const Parameters& parameters, double age) {
    double effect = 0;
    for (Index k = 0; k < fit.terms.size(); ++k) {
        if (fit.terms[k].kind == Term::Kind::age)
            effect += parameters.coefficients[k] * (age_column(fit.terms[k], age) - age_column(fit.terms[k], unknown));
    }
    return effect;
}

Sites completed(const Fit& fit, Sites sites, const std::optional<std::string>& owner) {
    if (sites.owners.empty() && owner) sites.owners = {*owner};
    if (sites.ages.empty()) sites.ages = {default_age(fit.outlets)};
    if (range_of(sites.ages).low < 0) throw Error("A site's age is negative.");
    const std::vector<Attribute>& expected = fit.outlets.attributes;
    if (sites.attributes.empty()) sites.attributes = typical_attributes(fit.outlets);
    bool fits = sites.covariates.size() == fit.forms.size() && sites.attributes.size() == expected.size();
    for (const Index size : {sites.owners.size(), sites.ages.size()})
        fits = fits && (size <= 1 || size == sites.size());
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
