#include "report/wording.h"

namespace potential {
namespace {

bool has_more_than_place(const gpm::Fit& fit) {
    return !fit.outlets.attributes.empty() || has_ages(fit);
}

/// A model of format 1 has only its overall share.
double place_share(const gpm::Fit& fit) {
    return std::fmax(gpm::known(fit.place_r2) ? fit.place_r2 : fit.loo_r2, 0);
}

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
                "You chose a model without it, so the potential and the conditional potential are equal."};
    }
    if (!fit.interacts()) {
        return {Tone::caution, question,
                "These data show no competition, so the two maps are equal. That does not mean that there is none: "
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
    return {
        Tone::plain, question,
        phrase(decay.rival_weight < 1 ? "One more outlet of the same owner changes sales by {} at {}, and by {} at {}."
                                      : "One other outlet changes sales by {} at {}, and by {} at {}.",
               percent(std::abs(gpm::loss_to_one_rival(fit.estimate, near))), separation_text(near, streets),
               percent(std::abs(gpm::loss_to_one_rival(fit.estimate, far))), separation_text(far, streets)) +
            (streets == nullptr ? std::string() : " That is along the streets.")};
}

Finding prediction(const gpm::Fit& fit) {
    const double explained = std::fmax(fit.loo_r2, 0);
    std::string text =
        explained < 0.005
            ? "Forecast from all the others, an outlet's sales come out no better than the plain average would."
            : phrase("Forecasting each outlet from all the others explains {} of the differences between outlets.",
                     percent(explained));
    const double luck = 1.96 * std::sqrt(fit.estimate.noise_variance());
    text += ' ' +
            (fit.logarithmic
                 ? phrase("Even at a well-known place, one outlet can sell from {} to {} of the typical amount.",
                          percent(std::exp(-luck)), percent(std::exp(luck)))
                 : phrase("Even at a well-known place, one outlet can sell {} more or less than the potential.", luck));
    if (!fit.noise.kinds.empty()) text += " That differs by the kind of outlet.";
    if (has_more_than_place(fit)) {
        text +=
            ' ' +
            (gpm::known(fit.place_r2)
                 ? phrase("Of the differences that remain between outlets of the same kind and age, place explains {}.",
                          percent(place_share(fit)))
                 : "Some of what is explained comes from the kind of outlet, and not from its place.");
    }
    return {tone_of_r2(place_share(fit)), "How well does it predict?", text};
}

Finding ramp_up(const gpm::Fit& fit) {
    const double later = gpm::default_age(fit.outlets);
    const std::string question = "Do new outlets sell less?";
    if (!fit.logarithmic) {
        return {Tone::plain, question,
                phrase("At a like place, an outlet's sales differ from an old one's by {} when it is a year old, and "
                       "by {} at {} years, the age that forecasts are for unless you set another.",
                       gpm::age_effect(fit, fit.estimate, 1), gpm::age_effect(fit, fit.estimate, later), later)};
    }
    return {Tone::plain, question,
            phrase("At a like place, an outlet sells {} of what an old one does when it is a year old, and {} at {} "
                   "years, the age that forecasts are for unless you set another.",
                   percent(percent_of_old(fit, fit.estimate, 1) / 100),
                   percent(percent_of_old(fit, fit.estimate, later) / 100), later)};
}

std::string drivers(const gpm::Fit& fit) {
    gpm::Labels sentences;
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const gpm::Term& term = fit.terms[k];
        if (term.name == "clustering" && term.kind == gpm::Term::Kind::clustering)
            sentences.push_back("Where today's outlets gather is also read as evidence of demand.");
        if (term.kind != gpm::Term::Kind::covariate) continue;
        const gpm::Interval interval = fit.summary.rows[fit.summary.rows.size() - fit.terms.size() + k].interval;
        const std::string pattern = interval.low < 0 && interval.high > 0 ? "Sales have no clear link with {}."
                                    : fit.estimate.coefficients[k] > 0    ? "Sales rise with {}."
                                                                          : "Sales fall with {}.";
        sentences.push_back(phrase(pattern, form_text(term.name, fit.forms[term.source])));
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

Tone tone_of_r2(double r2) {
    if (r2 >= 0.4) return Tone::good;
    return r2 >= 0.15 ? Tone::caution : Tone::bad;
}

bool has_ages(const gpm::Fit& fit) {
    return std::any_of(fit.terms.begin(), fit.terms.end(),
                       [](const gpm::Term& term) { return term.kind == gpm::Term::Kind::age; });
}

double percent_of_old(const gpm::Fit& fit, const gpm::Parameters& parameters, double age) {
    const double effect = gpm::age_effect(fit, parameters, age);
    if (fit.logarithmic) return 100 * std::exp(effect);
    // On the linear scale, against the average outlet's volume.
    double total = 0;
    for (const Index i : fit.observed) total += fit.outlets.volumes[i];
    return 100 * std::max(0.0, 1 + effect * static_cast<double>(fit.observed.size()) / total);
}

bool backtest_missed(const gpm::Fit& fit) {
    // Fewer would often miss by chance.
    constexpr Index enough = 10;
    if (!fit.changes || fit.changes->backtest.observed.size() < enough) return false;
    return std::abs(fit.changes->backtest.ratio - 1) > 0.25 || fit.changes->backtest.coverage < 0.85;
}

std::string backtest_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.observed.empty()) return {};
    const gpm::Backtest& test = fit.changes->backtest;
    std::string inside = phrase("In a backtest on {} later openings, {} fell within their 95% interval.",
                                test.observed.size(), percent(test.coverage));
    if (!gpm::known(test.ratio)) return inside;
    if (test.ratio > 1000) return inside + " Most were forecast to sell nothing.";
    return inside + ' ' + phrase("The typical one sold {} of its forecast.", percent(test.ratio));
}

std::string neighbours_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.neighbours.cases == 0) return {};
    const gpm::NeighbourTest& near = fit.changes->backtest.neighbours;
    return phrase(
        "Where outlets later opened or closed, the sales of {} neighbours changed by {} times the forecast (95% "
        "interval {} to {}), where 1 is right.",
        near.cases, two_digits(near.slope), two_digits(near.slope - 1.96 * near.standard_error),
        two_digits(near.slope + 1.96 * near.standard_error));
}

Finding verdict(const gpm::Fit& fit) {
    gpm::Labels doubts;
    if (gpm::has(fit.notes, gpm::Notice::few_volumes)) doubts.push_back("It rests on few outlets.");
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_high))
        doubts.push_back("The level of the potential is not determined.");
    if (gpm::has(fit.notes, gpm::Notice::not_converged)) doubts.push_back("The fit has not converged.");
    if (gpm::has(fit.notes, gpm::Notice::no_interaction_found) ||
        gpm::has(fit.notes, gpm::Notice::interaction_range_low))
        doubts.push_back("It cannot say what a new outlet would take from others.");
    if (gpm::has(fit.notes, gpm::Notice::no_covariates))
        doubts.push_back("It knows nothing of demand away from the outlets.");
    if (gpm::has(fit.notes, gpm::Notice::absent_latest) || gpm::has(fit.notes, gpm::Notice::level_shift))
        doubts.push_back("The latest period is unlike the others, and may be incomplete.");
    if (!gpm::known(fit.place_r2) && has_more_than_place(fit))
        doubts.push_back("Much of that may come from the kind of outlet; fit it again to see.");
    Tone tone = tone_of_r2(place_share(fit));
    if (tone == Tone::good && !doubts.empty()) tone = Tone::caution;
    const auto lower = [&](const std::string& why) {
        tone = tone == Tone::good ? Tone::caution : Tone::bad;
        doubts.push_back(why);
    };
    if (backtest_missed(fit)) lower(backtest_text(fit));
    for (const gpm::Note& note : fit.notes) {
        if (note.notice != gpm::Notice::shared_places) continue;
        lower("Many outlets share one point, which flatters that figure.");
        if (2 * note.value > static_cast<double>(fit.outlets.size())) tone = Tone::bad;
    }
    const std::string share = phrase(gpm::known(fit.place_r2) && has_more_than_place(fit)
                                         ? "Place explains {} of why outlets of the same kind and age differ in sales."
                                         : "The model explains {} of why outlets' sales differ.",
                                     percent(place_share(fit))) +
                              ' ' + joined(doubts, " ") + (doubts.empty() ? "" : " ");
    if (tone == Tone::bad) {
        return {Tone::bad, "Do not choose a site by these maps alone",
                share +
                    "The rest lies in things that it was not told, such as each outlet's size, brand or management. "
                    "The maps show broad tendencies at best."};
    }
    if (tone == Tone::caution) {
        return {Tone::caution, "Use these maps with care",
                share + "Use them to shortlist places, and check each place in other ways."};
    }
    return {Tone::good, "These maps are a sound guide",
            share + "Read them together with the map of their uncertainty."};
}

std::vector<Finding> key_findings(const gpm::Fit& fit) {
    std::vector<Finding> findings{competition(fit)};
    if (fit.interacts()) findings.push_back(reach(fit));
    findings.push_back(prediction(fit));
    if (const std::string text = backtest_text(fit); !text.empty())
        findings.push_back({backtest_missed(fit) ? Tone::bad : Tone::plain, "Did earlier forecasts come true?", text});
    if (has_ages(fit)) findings.push_back(ramp_up(fit));
    if (const std::string text = drivers(fit); !text.empty())
        findings.push_back({Tone::plain, "What drives sales?", text});
    return findings;
}

}  // namespace potential
