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

QString evidence(const gpm::Fit& fit) {
    QString text;
    if (fit.changes) {
        text = phrase(QObject::tr("This is measured from %1 openings and %2 closures over %3 periods."),
                      fit.changes->openings, fit.changes->closures, fit.changes->periods) +
               ' ';
    }
    if (!gpm::known(fit.interaction_p)) return text.trimmed();
    return text + phrase(fit.interaction_p <= 0.05
                             ? QObject::tr("Chance alone would seldom give this pattern (p = %1).")
                             : QObject::tr("Chance alone could well give this pattern (p = %1)."),
                         two_digits(fit.interaction_p));
}

Finding competition(const gpm::Fit& fit) {
    const QString question = QObject::tr("Is there competition?");
    const gpm::Options& options = fit.options;
    if (!fit.interacts() && !gpm::has(fit.notes, gpm::Notice::no_interaction_found)) {
        return {Tone::plain, question,
                QObject::tr("You chose a model without it, so the potential and the conditional potential are equal.")};
    }
    if (!fit.interacts()) {
        return {Tone::caution, question,
                QObject::tr(
                    "These data show no competition, so the two maps are equal. That does not mean that there is none: "
                    "outlets open where demand is high, which hides it.")};
    }
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_low)) {
        return {Tone::caution, question,
                QObject::tr("These data cannot tell. Only outlets that share a place seem to affect each other, which "
                            "is more often down to how their sales are booked.")};
    }
    const double loss = gpm::loss_to_one_rival(fit.estimate, 0);
    const double others = fit.estimate.decay.rival_weight;
    QString effect = phrase(loss > 0 ? QObject::tr("A rival next door takes %1 of a lone outlet's sales.")
                                     : QObject::tr("A neighbour next door adds %1 to a lone outlet's sales."),
                            percent(std::abs(loss)));
    if (others < 1) {
        effect = phrase(loss > 0 ? QObject::tr("An outlet of the same owner next door takes %1 of a lone outlet's "
                                               "sales, and another owner's takes %2.")
                                 : QObject::tr("An outlet of the same owner next door adds %1 to a lone outlet's "
                                               "sales, and another owner's adds %2."),
                        percent(std::abs(loss)), percent(std::abs(gpm::loss_to_one_rival(fit.estimate, 0, others))));
    }
    const bool assumed = options.interaction_strength || options.interaction == gpm::Interaction::absorption ||
                         options.interaction == gpm::Interaction::reflection;
    const bool doubtful = fit.interaction_p > 0.05;
    QString answer =
        loss > 0
            ? QObject::tr("Yes.")
            : QObject::tr(
                  "The opposite: crowded outlets sell more, perhaps only because they crowd where demand is high.");
    if (doubtful) answer = QObject::tr("Perhaps.");
    if (assumed) answer = QObject::tr("You set its strength.");
    return {doubtful || loss < 0 ? Tone::caution : Tone::good, question, answer + ' ' + effect + ' ' + evidence(fit)};
}

Finding reach(const gpm::Fit& fit) {
    const QString question = QObject::tr("How far does it reach?");
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_high) ||
        gpm::has(fit.notes, gpm::Notice::interaction_range_low)) {
        return {Tone::bad, question, QObject::tr("These data cannot tell.")};
    }
    const gpm::Decay& decay = fit.estimate.decay;
    const gpm::Streets* streets = fit.outlets.streets.get();
    const double near = two_digits(decay.range);
    const double far = two_digits(gpm::fade_distance(decay, 4));
    return {Tone::plain, question,
            phrase(decay.rival_weight < 1
                       ? QObject::tr("One more outlet of the same owner changes sales by %1 at %2, and by %3 at %4.")
                       : QObject::tr("One other outlet changes sales by %1 at %2, and by %3 at %4."),
                   percent(std::abs(gpm::loss_to_one_rival(fit.estimate, near))), separation_text(near, streets),
                   percent(std::abs(gpm::loss_to_one_rival(fit.estimate, far))), separation_text(far, streets)) +
                (streets == nullptr ? QString() : ' ' + QObject::tr("That is along the streets."))};
}

Finding prediction(const gpm::Fit& fit) {
    const double explained = std::fmax(fit.loo_r2, 0);
    QString text =
        explained < 0.005
            ? QObject::tr(
                  "Forecast from all the others, an outlet's sales come out no better than the plain average would.")
            : phrase(QObject::tr(
                         "Forecasting each outlet from all the others explains %1 of the differences between outlets."),
                     percent(explained));
    const double luck = 1.96 * std::sqrt(fit.estimate.noise_variance());
    text +=
        ' ' +
        (fit.logarithmic
             ? phrase(
                   QObject::tr("Even at a well-known place, one outlet can sell from %1 to %2 of the typical amount."),
                   percent(std::exp(-luck)), percent(std::exp(luck)))
             : phrase(
                   QObject::tr("Even at a well-known place, one outlet can sell %1 more or less than the potential."),
                   luck));
    if (!fit.noise.kinds.empty()) text += ' ' + QObject::tr("That differs by the kind of outlet.");
    if (has_more_than_place(fit)) {
        text += ' ' +
                (gpm::known(fit.place_r2)
                     ? phrase(QObject::tr("Of the differences that remain between outlets of the same kind and age, "
                                          "place explains %1."),
                              percent(place_share(fit)))
                     : QObject::tr("Some of what is explained comes from the kind of outlet, and not from its place."));
    }
    return {tone_of_r2(place_share(fit)), QObject::tr("How well does it predict?"), text};
}

Finding ramp_up(const gpm::Fit& fit) {
    const double later = gpm::default_age(fit.outlets);
    const QString question = QObject::tr("Do new outlets sell less?");
    if (!fit.logarithmic) {
        return {
            Tone::plain, question,
            phrase(QObject::tr("At a like place, an outlet's sales differ from an old one's by %1 when it is a year "
                               "old, and by %2 at %3 years, the age that forecasts are for unless you set another."),
                   gpm::age_effect(fit, fit.estimate, 1), gpm::age_effect(fit, fit.estimate, later), later)};
    }
    return {Tone::plain, question,
            phrase(QObject::tr("At a like place, an outlet sells %1 of what an old one does when it is a year old, and "
                               "%2 at %3 years, the age that forecasts are for unless you set another."),
                   percent(percent_of_old(fit, fit.estimate, 1) / 100),
                   percent(percent_of_old(fit, fit.estimate, later) / 100), later)};
}

QString drivers(const gpm::Fit& fit) {
    QStringList sentences;
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const gpm::Term& term = fit.terms[k];
        if (term.name == "clustering" && term.kind == gpm::Term::Kind::clustering)
            sentences << QObject::tr("Where today's outlets gather is also read as evidence of demand.");
        if (term.kind != gpm::Term::Kind::covariate) continue;
        const gpm::Interval interval = fit.summary.rows[fit.summary.rows.size() - fit.terms.size() + k].interval;
        const QString pattern = interval.low < 0 && interval.high > 0 ? QObject::tr("Sales have no clear link with %1.")
                                : fit.estimate.coefficients[k] > 0    ? QObject::tr("Sales rise with %1.")
                                                                      : QObject::tr("Sales fall with %1.");
        sentences << phrase(pattern, form_text(term.name, fit.forms[term.source]));
    }
    return sentences.join(' ');
}

}  // namespace

QString separation_text(double metres, const gpm::Streets* streets) {
    if (streets == nullptr || !gpm::known(streets->summary().speed)) return length_text(metres);
    return phrase(QObject::tr("%1 minutes"), two_digits(60 * metres / 1000 / streets->summary().speed));
}

QString form_text(const std::string& name, const gpm::Form& form) {
    QString text = '"' + shown(name) + '"';
    if (form.bandwidth > 0) text = phrase(QObject::tr("%1 within about %2"), text, length_text(form.bandwidth));
    return form.logarithm ? phrase(QObject::tr("%1, with diminishing returns (its logarithm)"), text) : text;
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

QString backtest_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.observed.empty()) return {};
    const gpm::Backtest& test = fit.changes->backtest;
    QString inside = phrase(QObject::tr("In a backtest on %1 later openings, %2 fell within their 95% interval."),
                            test.observed.size(), percent(test.coverage));
    if (!gpm::known(test.ratio)) return inside;
    if (test.ratio > 1000) return inside + ' ' + QObject::tr("Most were forecast to sell nothing.");
    return inside + ' ' + phrase(QObject::tr("The typical one sold %1 of its forecast."), percent(test.ratio));
}

QString neighbours_text(const gpm::Fit& fit) {
    if (!fit.changes || fit.changes->backtest.neighbours.cases == 0) return {};
    const gpm::NeighbourTest& near = fit.changes->backtest.neighbours;
    return phrase(QObject::tr("Where outlets later opened or closed, the sales of %1 neighbours changed by %2 times "
                              "the forecast (95% interval %3 to %4), where 1 is right."),
                  near.cases, two_digits(near.slope), two_digits(near.slope - 1.96 * near.standard_error),
                  two_digits(near.slope + 1.96 * near.standard_error));
}

Finding verdict(const gpm::Fit& fit) {
    QStringList doubts;
    if (gpm::has(fit.notes, gpm::Notice::few_volumes)) doubts << QObject::tr("It rests on few outlets.");
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_high))
        doubts << QObject::tr("The level of the potential is not determined.");
    if (gpm::has(fit.notes, gpm::Notice::not_converged)) doubts << QObject::tr("The fit has not converged.");
    if (gpm::has(fit.notes, gpm::Notice::no_interaction_found) ||
        gpm::has(fit.notes, gpm::Notice::interaction_range_low))
        doubts << QObject::tr("It cannot say what a new outlet would take from others.");
    if (gpm::has(fit.notes, gpm::Notice::no_covariates))
        doubts << QObject::tr("It knows nothing of demand away from the outlets.");
    if (gpm::has(fit.notes, gpm::Notice::absent_latest) || gpm::has(fit.notes, gpm::Notice::level_shift))
        doubts << QObject::tr("The latest period is unlike the others, and may be incomplete.");
    if (!gpm::known(fit.place_r2) && has_more_than_place(fit))
        doubts << QObject::tr("Much of that may come from the kind of outlet; fit it again to see.");
    Tone tone = tone_of_r2(place_share(fit));
    if (tone == Tone::good && !doubts.empty()) tone = Tone::caution;
    const auto lower = [&](const QString& why) {
        tone = tone == Tone::good ? Tone::caution : Tone::bad;
        doubts << why;
    };
    if (backtest_missed(fit)) lower(backtest_text(fit));
    for (const gpm::Note& note : fit.notes) {
        if (note.notice != gpm::Notice::shared_places) continue;
        lower(QObject::tr("Many outlets share one point, which flatters that figure."));
        if (2 * note.value > static_cast<double>(fit.outlets.size())) tone = Tone::bad;
    }
    const QString share =
        phrase(gpm::known(fit.place_r2) && has_more_than_place(fit)
                   ? QObject::tr("Place explains %1 of why outlets of the same kind and age differ in sales.")
                   : QObject::tr("The model explains %1 of why outlets' sales differ."),
               percent(place_share(fit))) +
        ' ' + (doubts << QString()).join(' ');
    if (tone == Tone::bad) {
        return {
            Tone::bad, QObject::tr("Do not choose a site by these maps alone"),
            share + QObject::tr("The rest lies in things that it was not told, such as each outlet's size, brand or "
                                "management. The maps show broad tendencies at best.")};
    }
    if (tone == Tone::caution) {
        return {Tone::caution, QObject::tr("Use these maps with care"),
                share + QObject::tr("Use them to shortlist places, and check each place in other ways.")};
    }
    return {Tone::good, QObject::tr("These maps are a sound guide"),
            share + QObject::tr("Read them together with the map of their uncertainty.")};
}

std::vector<Finding> key_findings(const gpm::Fit& fit) {
    std::vector<Finding> findings{competition(fit)};
    if (fit.interacts()) findings.push_back(reach(fit));
    findings.push_back(prediction(fit));
    if (const QString text = backtest_text(fit); !text.isEmpty())
        findings.push_back(
            {backtest_missed(fit) ? Tone::bad : Tone::plain, QObject::tr("Did earlier forecasts come true?"), text});
    if (has_ages(fit)) findings.push_back(ramp_up(fit));
    if (const QString text = drivers(fit); !text.isEmpty())
        findings.push_back({Tone::plain, QObject::tr("What drives sales?"), text});
    return findings;
}

}  // namespace potential
