#include "report/chart.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {

QString unlike_today(const gpm::Fit& fit) {
    QStringList sentences;
    if (fit.interacts() && fit.estimate.decay.rival_weight < 1)
        sentences << QObject::tr(
            "The outlets placed have one owner, so they compete more than today's, which have several. Their total is "
            "what one chain could sell, not the whole market.");
    if (has_ages(fit))
        sentences << QObject::tr("The outlets placed are all new, and may sell less than today's older ones.");
    return sentences.join(' ');
}

QByteArray volume_report(const gpm::Model& model, const gpm::MarketVolume& volume, const QStringList& warnings) {
    const QString unit = shown(model.provenance.volume_field);
    const Index count = volume.totals.size();
    Page page(phrase(QObject::tr("Market volume: %1"), unit),
              QObject::tr("The area is emptied, then filled with outlets one at a time."));
    if (gpm::has(volume.notes, gpm::Notice::no_market_size)) {
        page.banner({Tone::bad, QObject::tr("The market's size is unknown"), wording({gpm::Notice::no_market_size})});
        return page.html();
    }
    const bool no_ceiling = gpm::has(volume.notes, gpm::Notice::no_ceiling);
    const double late_growth = 1 - volume.totals[(count - 1) * 3 / 4] / volume.totals.back();
    page.banner(
        {no_ceiling ? Tone::caution : Tone::good,
         phrase(QObject::tr("%1 outlets would sell %2 in all"), count, volume.totals.back()),
         phrase(QObject::tr("The 95% interval is %1 to %2."), volume.intervals.back().low,
                volume.intervals.back().high) +
             ' ' +
             (no_ceiling
                  ? QObject::tr("There is no ceiling: more outlets would always sell more.")
                  : phrase(QObject::tr(
                               "The total levels off as outlets are added; the last quarter of these gave %1 of it."),
                           percent(late_growth)))});
    std::vector<Finding> findings;
    if (gpm::known(volume.optimized)) {
        findings.push_back({Tone::plain, QObject::tr("How good is today's network?"),
                            phrase(QObject::tr("By the model, today's %1 outlets sell %2. As many outlets of the kind "
                                               "placed would sell %3 at today's places, and %4 at the best ones. In "
                                               "that proportion today's would sell %5: %6 of their total."),
                                   volume.compared, volume.current, volume.at_todays_places,
                                   volume.optimized / volume.current * volume.at_todays_places, volume.optimized,
                                   percent(volume.optimized / volume.current))});
    }
    if (const QString text = unlike_today(model.fit); !text.isEmpty())
        findings.push_back({Tone::caution, QObject::tr("Whose market is it?"), text});
    const Finding trust = verdict(model.fit);
    findings.push_back({trust.tone, trust.heading + '.', trust.text});
    page.findings(findings);

    gpm::Values outlets;
    gpm::Values totals;
    std::vector<gpm::Interval> band;
    const Index steps = std::min<Index>(count, 400);
    for (Index step = 0; step < steps; ++step) {
        const Index k = steps == 1 ? 0 : step * (count - 1) / (steps - 1);
        outlets.push_back(static_cast<double>(k + 1));
        totals.push_back(volume.totals[k]);
        band.push_back(volume.intervals[k]);
    }
    page.figure(
        Chart({QObject::tr("Outlets"), false, true}, {phrase(QObject::tr("Total (%1)"), unit), false, true})
            .band(outlets, band)
            .line(outlets, totals)
            .mark(static_cast<double>(volume.compared), volume.at_todays_places, QObject::tr("At today's places")),
        QObject::tr("Total sales by the number of outlets. The shading is the 95% interval."));
    if (!warnings.empty()) {
        page.heading(QObject::tr("What not to trust"));
        page.list(warnings);
    }
    return page.html();
}

}  // namespace potential
