#include <QMap>

#include "report/chart.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {
namespace {

QString meaning_of(const gpm::Fit& fit, Index row) {
    const Index first_term = fit.summary.rows.size() - fit.terms.size() + (fit.options.intercept ? 1 : 0);
    if (row >= first_term) {
        const gpm::Term& term = fit.terms[row + fit.terms.size() - fit.summary.rows.size()];
        if (term.kind == gpm::Term::Kind::covariate)
            return phrase(QObject::tr("From the lowest to the highest %1"),
                          form_text(term.name, fit.forms[term.source]));
        return term.kind == gpm::Term::Kind::number ? QObject::tr("Effect of one unit more")
                                                    : QObject::tr("Against the commonest category");
    }
    const QMap<QString, QString> meanings{{"mu", QObject::tr("Base level (μ)")},
                                          {"sigma2", QObject::tr("Variance of an outlet's own luck (σ²)")},
                                          {"gamma", QObject::tr("Size of local effects (γ)")},
                                          {"theta", QObject::tr("Reach of local effects, m (θ)")},
                                          {"phi", QObject::tr("Range of competition, m (φ)")},
                                          {"delta", QObject::tr("Strength of competition; −1 is full (δ)")},
                                          {"alpha", QObject::tr("Shape of competition (α)")},
                                          {"lambda", QObject::tr("Weight of attractiveness (λ)")}};
    return meanings.value(shown(fit.summary.rows[row].name));
}

QString source_of_intervals(gpm::Uncertainty method) {
    switch (method) {
        case gpm::Uncertainty::total:
            return QObject::tr("Intervals are from the posterior (total uncertainty).");
        case gpm::Uncertainty::kriging:
            return QObject::tr("With kriging uncertainty alone there are no intervals.");
        case gpm::Uncertainty::bootstrap:
            return QObject::tr("Intervals are from the parametric bootstrap, whose SD maps understate the error.");
        case gpm::Uncertainty::asymptotic:
            return QObject::tr("Intervals are from Fisher's information, whose SD maps understate the error.");
    }
    return {};
}

void add_parameters(Page& page, const gpm::Fit& fit) {
    page.heading(QObject::tr("Parameters"));
    page.paragraph(
        phrase(fit.logarithmic
                   ? QObject::tr("The scale is logarithmic, so an effect of 0.1 is about 10% more sales. The "
                                 "log-likelihood is %1.")
                   : QObject::tr(
                         "The scale is linear, so effects are in the unit of the sales. The log-likelihood is %1."),
               QString::number(fit.log_likelihood, 'f', 2)) +
        ' ' + source_of_intervals(fit.options.uncertainty));
    std::vector<QStringList> rows;
    gpm::Indices varying;
    for (Index k = 0; k < fit.summary.rows.size(); ++k) {
        const gpm::Summary::Row& row = fit.summary.rows[k];
        const QString interval = row.sd > 0 ? phrase(QObject::tr("%1 to %2"), row.interval.low, row.interval.high)
                                            : (row.sd == 0 ? QObject::tr("held") : shown(row.sd));
        rows.push_back({shown(row.name), meaning_of(fit, k), shown(row.estimate), shown(row.sd), interval});
        if (row.sd > 0 && varying.size() < 24) varying.push_back(k);
    }
    page.table({QObject::tr("Name"), QObject::tr("Meaning"), QObject::tr("Estimate"), QObject::tr("SD"),
                QObject::tr("95% interval")},
               rows, 2);
    if (fit.summary.covariance.empty()) return;
    page.heading(QObject::tr("Covariance matrix of the estimates"));
    QStringList header{QString()};
    rows.clear();
    for (const Index i : varying) {
        header << shown(fit.summary.rows[i].name);
        rows.push_back({header.back()});
        for (const Index j : varying) rows.back() << shown(fit.summary.covariance[i][j]);
    }
    page.table(header, rows);
}

void add_competition_curve(Page& page, const gpm::Fit& fit) {
    if (!fit.interacts()) return;
    const auto kept = [](const gpm::Parameters& p, double metres) {
        return 100 * (1 - gpm::loss_to_one_rival(p, metres));
    };
    gpm::Values metres;
    gpm::Values shares;
    std::vector<gpm::Interval> band;
    for (int step = 0; step <= 80; ++step) {
        metres.push_back(gpm::fade_distance(fit.estimate.decay, 5) * step / 80);
        shares.push_back(kept(fit.estimate, metres.back()));
        gpm::Values draws;
        for (const gpm::Parameters& draw : fit.changes ? fit.changes->draws : fit.draws)
            draws.push_back(kept(draw, metres.back()));
        std::sort(draws.begin(), draws.end());
        band.push_back(draws.empty()
                           ? gpm::Interval()
                           : gpm::Interval{draws[draws.size() / 40], draws[draws.size() - 1 - draws.size() / 40]});
    }
    page.heading(QObject::tr("Competition and distance"));
    page.figure(Chart({QObject::tr("Distance to one rival (m)"), false, true}, {QObject::tr("Sales kept (%)")})
                    .band(metres, band)
                    .line(metres, shares)
                    .guide({0, metres.back()}, {100, 100}),
                QObject::tr("What a lone outlet keeps when one equal rival opens. Any shading is the 95% interval."));
}

void add_changes(Page& page, const gpm::Changes& changes, const QString& unit) {
    page.heading(QObject::tr("When a rival opened nearby"));
    page.paragraph(
        phrase(QObject::tr("Openings and closures give a strength of %1 (standard error %2; 95% interval %3 to %4) "
                           "and a range of %5. The table compares outlets' sales in the periods before and after an "
                           "opening with those of outlets far from any."),
               changes.strength, changes.standard_error, changes.interval.low, changes.interval.high,
               length_text(changes.decay.range)));
    const auto change = [](double logarithm) { return QString::number(100 * std::expm1(logarithm), 'f', 1) + '%'; };
    std::vector<QStringList> rows;
    for (const gpm::OpeningEffect& effect : changes.effects) {
        rows.push_back(
            {phrase(QObject::tr("%1 to %2"), length_text(effect.metres.low), length_text(effect.metres.high)),
             shown(effect.cases), change(effect.change),
             phrase(QObject::tr("%1 to %2"), change(effect.change - 1.96 * effect.standard_error),
                    change(effect.change + 1.96 * effect.standard_error)),
             change(effect.modelled)});
    }
    if (!rows.empty())
        page.table({QObject::tr("Nearest opening"), QObject::tr("Cases"), QObject::tr("Change in sales"),
                    QObject::tr("95% interval"), QObject::tr("By the model")},
                   rows);

    page.heading(QObject::tr("Backtest on later openings"));
    const gpm::Backtest& test = changes.backtest;
    if (test.observed.empty()) {
        page.paragraph(QObject::tr(
            "There is none: no outlet with a known volume opened in the last third of the periods, or the earlier "
            "ones cannot carry a model."));
        return;
    }
    page.paragraph(phrase(
        QObject::tr(
            "A model that saw only the periods up to \"%1\" forecast the first known sales of %2 later openings. "
            "Together they sold %3 of the forecast, and %4 fell within their 95% interval. New outlets are often "
            "smaller than established ones, or take time to build up; allow for that when reading forecasts."),
        test.last_period, test.observed.size(), percent(share_sold(test)), percent(test.coverage)));
    const bool positive =
        std::all_of(test.forecast.begin(), test.forecast.end(), [](double value) { return value > 0; });
    page.figure(
        Chart::agreement(test.forecast, test.observed, unit, positive),
        QObject::tr("Each dot is an opening. The forecasts allow for the market's growth and for later rivals."));
}

void add_outlets(Page& page, const gpm::Fit& fit, const gpm::Performance& performance) {
    gpm::Indices order = fit.observed;
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return performance.z[a] > performance.z[b]; });
    const Index count = std::min<Index>(5, order.size() / 2);
    for (const bool best : {true, false}) {
        std::vector<QStringList> rows;
        for (Index k = 0; k < count; ++k) {
            const Index i = order[best ? k : order.size() - 1 - k];
            rows.push_back({shown(fit.outlets.ids[i]), shown(fit.outlets.volumes[i]), shown(performance.mean[i]),
                            phrase(QObject::tr("%1 to %2"), performance.low[i], performance.high[i]),
                            QString::number(performance.z[i], 'f', 1)});
        }
        page.heading(best ? QObject::tr("Outlets that do best for their location")
                          : QObject::tr("Outlets that do worst for their location"));
        page.table({QObject::tr("Outlet"), QObject::tr("Sells"), QObject::tr("Expected"), QObject::tr("95% interval"),
                    QObject::tr("SDs from expected")},
                   rows);
    }
}

}  // namespace

QByteArray fit_report(const gpm::Model& model, const gpm::Performance& performance, const QStringList& warnings) {
    const gpm::Fit& fit = model.fit;
    const QString unit = shown(model.provenance.volume_field);
    Page page(
        phrase(QObject::tr("Market potential: %1"), unit),
        phrase(QObject::tr("%1 outlets, of which %2 have a usable volume."), fit.outlets.size(), fit.observed.size()));
    page.banner(verdict(fit));
    page.findings(key_findings(fit));
    if (!warnings.empty()) {
        page.heading(QObject::tr("What not to trust"));
        page.list(warnings);
    }
    page.heading(QObject::tr("Reading the maps"));
    page.list({QObject::tr("Potential: what an outlet would sell at each place if it had no rivals."),
               QObject::tr(
                   "Conditional potential: what one more outlet would sell there, beside today's. Use this one to look "
                   "for sites."),
               QObject::tr(
                   "SD: how far a map may be off. The truth usually lies within two SDs of it. One outlet's own sales "
                   "vary more than that.")});
    add_competition_curve(page, fit);
    if (fit.changes) add_changes(page, *fit.changes, unit);
    page.heading(QObject::tr("Forecast against observed"));
    page.figure(
        Chart::agreement(performance.mean, fit.outlets.volumes, unit, fit.logarithmic),
        phrase(QObject::tr("Each outlet is forecast from all the others. On the dashed line the forecast is right. "
                           "Leave-one-out R²: %1."),
               QString::number(fit.loo_r2, 'f', 3)));
    add_outlets(page, fit, performance);
    add_parameters(page, fit);
    return page.html();
}

}  // namespace potential
