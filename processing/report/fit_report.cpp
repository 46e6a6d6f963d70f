#include <QMap>
#include <map>
#include <numeric>

#include "report/chart.h"
#include "report/network_sections.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {
namespace {

QString meaning_of(const gpm::Fit& fit, Index row) {
    const Index first_term = fit.summary.rows.size() - fit.terms.size() + (fit.options.intercept ? 1 : 0);
    if (row >= first_term) {
        const gpm::Term& term = fit.terms[row + fit.terms.size() - fit.summary.rows.size()];
        switch (term.kind) {
            case gpm::Term::Kind::intercept:
                break;
            case gpm::Term::Kind::covariate:
                return phrase(QObject::tr("From the lowest to the highest %1"),
                              form_text(term.name, fit.forms[term.source]));
            case gpm::Term::Kind::number:
                return QObject::tr("Effect of one unit more");
            case gpm::Term::Kind::category:
                return term.prior_share > 0 ? QObject::tr("Against the average category")
                                            : QObject::tr("Against the commonest category");
            case gpm::Term::Kind::age:
                return phrase(QObject::tr("Effect of being just opened, which fades with age (to 37% at age %1)"),
                              term.years);
            case gpm::Term::Kind::clustering:
                return phrase(QObject::tr("From the fewest to the most outlets within about %1, as evidence of demand"),
                              length_text(term.decay.range));
        }
    }
    const QMap<QString, QString> meanings{{"mu", QObject::tr("Base level (μ)")},
                                          {"sigma2", QObject::tr("Variance of an outlet's own luck (σ²)")},
                                          {"gamma", QObject::tr("Size of local effects (γ)")},
                                          {"theta", QObject::tr("Reach of local effects, m (θ)")},
                                          {"phi", QObject::tr("Range of competition, m (φ)")},
                                          {"delta", QObject::tr("Strength of competition; −1 is full (δ)")},
                                          {"alpha", QObject::tr("Shape of competition (α)")},
                                          {"kappa", QObject::tr("Weight of other owners' outlets (κ)")},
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
    // The categories may be hundreds, so they come last.
    gpm::Indices order(fit.summary.rows.size());
    std::iota(order.begin(), order.end(), Index{0});
    std::stable_partition(order.begin(), order.end(), [&](Index k) {
        const Index from_end = order.size() - k;
        return from_end > fit.terms.size() || fit.terms[fit.terms.size() - from_end].kind != gpm::Term::Kind::category;
    });
    for (const Index k : order) {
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

/// The largest kinds, each forecast from all the other outlets.
void add_kinds(Page& page, const gpm::Fit& fit, const gpm::Performance& performance) {
    constexpr Index most = 20;
    const gpm::Labels& labels = gpm::kinds_of(fit.outlets);
    std::map<std::string, gpm::Indices> by_label;
    for (Index k = 0; k < fit.observed.size() && !labels.empty(); ++k)
        by_label[labels[fit.observed[k]]].push_back(fit.observed[k]);
    std::vector<std::pair<std::string, gpm::Indices>> kinds(by_label.begin(), by_label.end());
    std::erase_if(kinds, [](const auto& kind) { return kind.second.size() < 5; });
    if (kinds.size() < 2) return;
    std::stable_sort(kinds.begin(), kinds.end(),
                     [](const auto& a, const auto& b) { return a.second.size() > b.second.size(); });
    kinds.resize(std::min(kinds.size(), most));
    std::vector<QStringList> rows;
    for (const auto& [label, members] : kinds) {
        const double share = 1 / static_cast<double>(members.size());
        double sold = 0;
        double forecast = 0;
        double inside = 0;
        for (const Index i : members) {
            const double volume = fit.outlets.volumes[i];
            sold += share * volume;
            forecast += share * performance.mean[i];
            inside += volume >= performance.low[i] && volume <= performance.high[i] ? share : 0;
        }
        rows.push_back({label.empty() ? QObject::tr("(missing)") : shown(label), shown(members.size()), shown(sold),
                        shown(forecast), percent(sold / forecast), percent(inside)});
    }
    page.heading(QObject::tr("Accuracy by kind of outlet"));
    page.paragraph(
        QObject::tr("The largest kinds with five or more outlets. Each outlet is forecast from all the others, and a "
                    "large kind's forecasts are then scaled toward its total, so the intervals are the harder test."));
    page.table(
        {QObject::tr("Kind"), QObject::tr("Outlets"), QObject::tr("Average sales"), QObject::tr("Average forecast"),
         QObject::tr("Sold of the forecast"), QObject::tr("Within the 95% interval")},
        rows);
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
    if (fit.changes) add_changes(page, fit);
    add_ramp_up(page, fit);
    if (fit.changes) add_backtest(page, fit, unit);
    page.heading(QObject::tr("Forecast against observed"));
    page.figure(
        Chart::agreement(performance.mean, fit.outlets.volumes, unit, fit.logarithmic),
        phrase(QObject::tr("Each outlet is forecast from all the others. On the dashed line the forecast is right. "
                           "Leave-one-out R²: %1."),
               QString::number(fit.loo_r2, 'f', 3)));
    add_kinds(page, fit, performance);
    add_outlets(page, fit, performance);
    add_parameters(page, fit);
    return page.html();
}

}  // namespace potential
