// The questions that a planner asks of a model, with their answers.
#include <map>

#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

/// Fewer would often miss by chance.
constexpr Index enough_openings = 10;

std::string evidence(const gpm::Fit& fit) {
    std::string text;
    if (fit.changes) {
        text = phrase("This is measured from {} openings and {} closures over {} periods.", fit.changes->openings,
                      fit.changes->closures, fit.changes->periods) +
               ' ';
    }
    if (!gpm::known(fit.interaction_p)) return trimmed(text);
    return text + phrase(fit.interaction_p <= 0.05 ? "Chance alone would seldom give this pattern (p = {})."
                                                   : "Chance alone could well give this pattern (p = {}).",
                         two_digits(fit.interaction_p));
}

Finding competition(const gpm::Fit& fit) {
    const std::string question = "Is there competition?";
    const gpm::Options& options = fit.options;
    if (!fit.interacts() && !gpm::has(fit.notes, gpm::Notice::no_interaction_found)) {
        return {Tone::plain, question,
                "You chose a model without competition, so the potential and the conditional potential are equal."};
    }
    if (!fit.interacts()) {
        return {Tone::caution, question,
                "These data do not show competition clearly enough, so the model has none and the two maps are equal. "
                "That does not mean that there is none: "
                "outlets open where demand is high, which hides it."};
    }
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_low)) {
        return {Tone::caution, question,
                "These data cannot tell. Only outlets that share a place seem to affect each other, which is more "
                "often down to how their sales are booked."};
    }
    const double loss = gpm::loss_to_one_rival(fit.estimate, 0);
    const double others = fit.estimate.decay.rival_weight;
    std::string effect = phrase(loss > 0 ? "A rival next door takes {} of a lone outlet's sales."
                                         : "A neighbour next door adds {} to a lone outlet's sales.",
                                percent(std::abs(loss)));
    if (others < 1) {
        effect = phrase(loss > 0 ? "An outlet of the same owner next door takes {} of a lone outlet's sales, and "
                                   "another owner's takes {}."
                                 : "An outlet of the same owner next door adds {} to a lone outlet's sales, and "
                                   "another owner's adds {}.",
                        percent(std::abs(loss)), percent(std::abs(gpm::loss_to_one_rival(fit.estimate, 0, others))));
    }
    const bool assumed = options.interaction_strength || options.interaction == gpm::Interaction::absorption ||
                         options.interaction == gpm::Interaction::reflection;
    const bool doubtful = fit.interaction_p > 0.05;
    std::string answer =
        loss > 0 ? "Yes."
                 : "The opposite: crowded outlets sell more, perhaps only because they crowd where demand is high.";
    if (doubtful) answer = "Perhaps.";
    if (assumed) answer = "You set its strength.";
    return {doubtful || loss < 0 ? Tone::caution : Tone::good, question, answer + ' ' + effect + ' ' + evidence(fit)};
}

Finding reach(const gpm::Fit& fit) {
    const std::string question = "How far does it reach?";
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_high) ||
        gpm::has(fit.notes, gpm::Notice::interaction_range_low)) {
        return {Tone::bad, question, "These data cannot tell."};
    }
    const gpm::Decay& decay = fit.estimate.decay;
    const gpm::Streets* streets = fit.outlets.streets.get();
    const double near = two_digits(decay.range);
    const double far = two_digits(gpm::fade_distance(decay, 4));
    const auto by = [&](double metres) { return percent(std::abs(gpm::loss_to_one_rival(fit.estimate, metres))); };
    return {Tone::plain, question,
            phrase("{} {} sales by {} at {}, and {} at {}.",
                   decay.rival_weight < 1 ? "One more outlet of the same owner" : "One other outlet",
                   fit.estimate.strength < 0 ? "lowers" : "raises", by(near), separation_text(near, streets),
                   by(far) == "0%" ? "hardly at all" : "by " + by(far), separation_text(far, streets)) +
                (streets == nullptr ? std::string() : " That is along the streets.")};
}

Finding prediction(const gpm::Fit& fit, const std::string& unit) {
    const double explained = std::fmax(fit.loo_r2, 0);
    std::string text =
        explained < 0.005
            ? "When each outlet is forecast from all the others, the forecasts are no better than the plain average."
            : phrase(
                  "When each outlet is forecast from all the others, the forecasts explain {} of the differences "
                  "between outlets.",
                  percent(explained));
    text += ' ' + luck_text(fit, unit);
    if (!fit.noise.kinds.empty()) text += " That differs by the kind of outlet.";
    if (has_more_than_place(fit)) {
        text +=
            ' ' + phrase("Of the differences that remain between outlets of the same kind and age, place explains {}.",
                         percent(std::fmax(fit.place_r2, 0)));
    }
    return {tone_of_r2(fit.place_r2) == Tone::good ? Tone::good : Tone::caution, "How well does it predict?", text};
}

/// Only the posterior counts every source of error. A raster in the best of many forms needs a wider margin.
std::string link_pattern(const gpm::Fit& fit, Index term) {
    if (fit.options.uncertainty != gpm::Uncertainty::total)
        return "The link with {} is not tested, since that needs UNCERTAINTY set to \"Total\".";
    const gpm::Summary::Row& row = fit.summary.rows[fit.summary.rows.size() - fit.terms.size() + term];
    const gpm::Form& form = fit.forms[fit.terms[term].source];
    const double margin = form.bandwidth > 0 || form.logarithm ? 0.75 * row.sd : 0;
    if (row.interval.low > margin) return "Sales rise with {}.";
    return row.interval.high < -margin ? "Sales fall with {}." : "Sales have no clear link with {}.";
}

std::string drivers(const gpm::Fit& fit) {
    gpm::Labels sentences;
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const gpm::Term& term = fit.terms[k];
        if (term.name == "clustering" && term.kind == gpm::Term::Kind::clustering)
            sentences.push_back(
                "Outlets tend to open where demand is high, so the model also takes a cluster of them as a sign of "
                "demand.");
        if (term.kind != gpm::Term::Kind::covariate) continue;
        sentences.push_back(phrase(link_pattern(fit, k), form_text(term.name, fit.forms[term.source])));
    }
    return joined(sentences, " ");
}

}  // namespace

std::string separation_text(double metres, const gpm::Streets* streets) {
    if (streets == nullptr || !gpm::known(streets->summary().speed)) return length_text(metres);
    return phrase("{} minutes", two_digits(60 * metres / 1000 / streets->summary().speed));
}

std::string form_text(const std::string& name, const gpm::Form& form) {
    std::string text = '"' + name + '"';
    if (form.bandwidth > 0) text = phrase("{} within about {}", text, length_text(form.bandwidth));
    return form.logarithm ? phrase("{}, with diminishing returns (its logarithm)", text) : text;
}

bool has_more_than_place(const gpm::Fit& fit) {
    return !fit.outlets.attributes.empty() || has_ages(fit);
}

bool has_ages(const gpm::Fit& fit) {
    return std::any_of(fit.terms.begin(), fit.terms.end(),
                       [](const gpm::Term& term) { return term.kind == gpm::Term::Kind::age; });
}

bool backtest_missed(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.observed.size() < enough_openings) return false;
    return std::abs(fit.changes->backtest.ratio - 1) > 0.25 || fit.changes->backtest.coverage < 0.85;
}

std::string backtest_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.observed.empty()) return {};
    const gpm::Backtest& test = fit.changes->backtest;
    std::string inside = phrase(
        "In a backtest, which forecasts later openings from the earlier periods alone, {1} of {0} openings fell within "
        "their 95% interval.",
        test.observed.size(), percent(test.coverage));
    if (!gpm::known(test.ratio)) return inside;
    if (test.ratio > 1000) return inside + " Most were forecast to sell nothing.";
    return inside + ' ' + phrase("The typical one sold {} of its median forecast.", percent(test.ratio));
}

std::string missed_kind(const gpm::Fit& fit, const std::optional<std::string>& owner) {
    if (!fit.changes) return {};
    const gpm::Backtest& test = fit.changes->backtest;
    struct Totals {
        Index count = 0;
        double sold = 0;
        double forecast = 0;
    };
    std::map<std::string, Totals> kinds;
    for (Index i = 0; i < test.kinds.size(); ++i) {
        Totals& totals = kinds[test.kinds[i]];
        totals = {totals.count + 1, totals.sold + test.observed[i], totals.forecast + test.forecast[i]};
    }
    std::string text;
    double most = 0;
    for (const auto& [label, totals] : kinds) {
        const double ratio = totals.sold / totals.forecast;
        const double miss = std::abs(totals.sold - totals.forecast);
        if (kinds.size() < 2 || totals.count < enough_openings || (ratio > 0.5 && ratio < 2) || miss <= most) continue;
        if (owner && label != *owner && std::ranges::count(fit.outlets.owners, label) > 0) continue;
        most = miss;
        text = phrase(
            "The {} later openings of \"{}\" together sold {} of what was forecast for them. If they are of another "
            "format "
            "than its older outlets, add a field that tells them apart.",
            totals.count, label, percent(ratio));
    }
    return text;
}

std::string neighbours_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.neighbours.cases == 0) return {};
    const gpm::NeighbourTest& near = fit.changes->backtest.neighbours;
    return phrase(
        "Where outlets later opened or closed, the sales of {} neighbours changed by {} times as much as was forecast "
        "(95% interval {} to {}). A perfect forecast would give 1.",
        near.cases, two_digits(near.slope), two_digits(near.slope - 1.96 * near.standard_error),
        two_digits(near.slope + 1.96 * near.standard_error));
}

Finding diversion_finding(const gpm::Fit& fit, const gpm::Diversion& rule) {
    std::string text = phrase(
        "Past closures show that {} together gain about {} of a closed outlet's sales. The share falls with distance: "
        "it is halved where only one of those outlets is left, {} away.",
        rule.rival_weight == 0 ? "the same owner's other outlets" : "the other outlets", percent(rule.ratio),
        separation_text(two_digits(rule.reach), fit.outlets.streets.get()));
    if (rule.rival_weight == 0) text += " Rivals' gains are too small to measure, and count as none.";
    if (rule.rival_weight > 0 && rule.rival_weight < 0.5)
        text += " The same owner's outlets draw far more than rivals'.";
    return {Tone::plain, "Where do a closed outlet's sales go?", text};
}

std::vector<Finding> key_findings(const gpm::Model& model) {
    const gpm::Fit& fit = model.fit;
    const std::string unit = model.provenance.unit_or_field();
    std::vector<Finding> findings{competition(fit)};
    if (fit.interacts()) findings.push_back(reach(fit));
    if (fit.changes && fit.changes->diversion) findings.push_back(diversion_finding(fit, *fit.changes->diversion));
    findings.push_back(prediction(fit, unit));
    if (fit.changes && !fit.changes->backtest.observed.empty()) {
        const gpm::Backtest& test = fit.changes->backtest;
        gpm::Labels sentences{backtest_text(fit)};
        if (gpm::known(test.place_lift.ratio))
            sentences.push_back(
                phrase("Those at the fifth of places that the model rated best sold {} {} than other openings of their "
                       "kind and age.",
                       percent(std::abs(test.place_lift.ratio - 1)), test.place_lift.ratio < 1 ? "less" : "more"));
        sentences.push_back(missed_kind(fit, {}));
        findings.push_back({backtest_missed(fit) ? Tone::bad : Tone::plain, "Did earlier forecasts come true?",
                            trimmed(joined(sentences, " "))});
    }
    if (has_ages(fit)) findings.push_back({Tone::plain, "Do new outlets sell less?", age_text(fit, unit)});
    if (const std::string text = drivers(fit); !text.empty())
        findings.push_back({Tone::plain, "What drives sales?", text});
    return findings;
}

}  // namespace potential
