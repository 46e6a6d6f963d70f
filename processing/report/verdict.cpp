#include <numeric>

#include "report/wording.h"

namespace potential {
namespace {

double two_digits(double value) {
    return QString::number(value, 'g', 2).toDouble();
}

QString evidence(const gpm::Fit& fit) {
    if (fit.changes) {
        return phrase(QObject::tr("This is measured from %1 openings and %2 closures over %3 periods."),
                      fit.changes->openings, fit.changes->closures, fit.changes->periods);
    }
    if (!gpm::known(fit.interaction_p)) return {};
    return phrase(fit.interaction_p <= 0.05 ? QObject::tr("Chance alone would seldom give this pattern (p = %1).")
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
    const double loss = gpm::loss_to_one_rival(fit.estimate, 0);
    const QString effect = phrase(loss > 0 ? QObject::tr("A rival next door takes %1 of a lone outlet's sales.")
                                           : QObject::tr("A neighbour next door adds %1 to a lone outlet's sales."),
                                  percent(std::abs(loss)));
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
    const double near = two_digits(decay.range);
    const double far = two_digits(gpm::fade_distance(decay, 4));
    return {Tone::plain, question,
            phrase(QObject::tr("One other outlet changes sales by %1 at %2, and by %3 at %4."),
                   percent(std::abs(gpm::loss_to_one_rival(fit.estimate, near))), length_text(near),
                   percent(std::abs(gpm::loss_to_one_rival(fit.estimate, far))), length_text(far))};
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
    if (!fit.outlets.attributes.empty())
        text += ' ' + QObject::tr("Some of what is explained comes from the kind of outlet, and not from its place.");
    if (fit.changes && !fit.changes->backtest.observed.empty()) {
        text += ' ' + phrase(QObject::tr("In a backtest, later openings sold %1 of what was forecast for them."),
                             percent(share_sold(fit.changes->backtest)));
    }
    return {tone_of_r2(explained), QObject::tr("How well does it predict?"), text};
}

QString drivers(const gpm::Fit& fit) {
    QStringList sentences;
    for (Index k = 0; k < fit.terms.size(); ++k) {
        const gpm::Term& term = fit.terms[k];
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

QString form_text(const std::string& name, const gpm::Form& form) {
    QString text = '"' + shown(name) + '"';
    if (form.bandwidth > 0) text = phrase(QObject::tr("%1 within about %2"), text, length_text(form.bandwidth));
    return form.logarithm ? phrase(QObject::tr("%1, with diminishing returns (its logarithm)"), text) : text;
}

Tone tone_of_r2(double r2) {
    if (r2 >= 0.4) return Tone::good;
    return r2 >= 0.15 ? Tone::caution : Tone::bad;
}

double share_sold(const gpm::Backtest& test) {
    return std::reduce(test.observed.begin(), test.observed.end()) /
           std::reduce(test.forecast.begin(), test.forecast.end());
}

Finding verdict(const gpm::Fit& fit) {
    const double explained = std::fmax(fit.loo_r2, 0);
    QStringList doubts;
    if (gpm::has(fit.notes, gpm::Notice::few_volumes)) doubts << QObject::tr("It rests on few outlets.");
    if (gpm::has(fit.notes, gpm::Notice::interaction_range_high))
        doubts << QObject::tr("The level of the potential is not determined.");
    if (gpm::has(fit.notes, gpm::Notice::not_converged)) doubts << QObject::tr("The fit has not converged.");
    if (gpm::has(fit.notes, gpm::Notice::no_interaction_found))
        doubts << QObject::tr("It cannot say what a new outlet would take from others.");
    if (gpm::has(fit.notes, gpm::Notice::no_covariates))
        doubts << QObject::tr("It knows nothing of demand away from the outlets.");
    const bool doubtful = !doubts.empty();
    const QString share =
        phrase(QObject::tr("The model explains %1 of why outlets' sales differ."), percent(explained)) + ' ' +
        (doubts << QString()).join(' ');
    if (tone_of_r2(explained) == Tone::bad) {
        return {
            Tone::bad, QObject::tr("Do not choose a site by these maps alone"),
            share + QObject::tr("The rest lies in things that it was not told, such as each outlet's size, brand or "
                                "management. The maps show broad tendencies at best.")};
    }
    if (tone_of_r2(explained) == Tone::caution || doubtful) {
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
    if (const QString text = drivers(fit); !text.isEmpty())
        findings.push_back({Tone::plain, QObject::tr("What drives sales?"), text});
    return findings;
}

}  // namespace potential
