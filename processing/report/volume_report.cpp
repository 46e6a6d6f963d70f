#include "report/chart.h"
#include "report/reports.h"
#include "report/wording.h"

namespace potential {

std::string unlike_today(const gpm::Fit& fit) {
    gpm::Labels sentences;
    if (fit.interacts() && fit.estimate.decay.rival_weight < 1)
        sentences.push_back(
            "The outlets placed have one owner, so they compete more than today's, which have several. Their total is "
            "what one chain could sell, not the whole market.");
    if (has_ages(fit))
        sentences.push_back("The outlets placed are all new, and may sell less than today's older ones.");
    return joined(sentences, " ");
}

std::string volume_report(const gpm::Model& model, const gpm::MarketVolume& volume, const gpm::Labels& warnings) {
    const std::string unit = model.provenance.unit_or_field();
    const Index count = volume.totals.size();
    Page page(phrase("Market size: {}", unit), "The area is emptied, then filled with outlets one at a time.");
    if (gpm::has(volume.notes, gpm::Notice::no_market_size)) {
        page.banner({Tone::bad, "The market's size is unknown", wording({gpm::Notice::no_market_size})});
        return page.html();
    }
    const bool no_ceiling = gpm::has(volume.notes, gpm::Notice::no_ceiling);
    const double late_growth = 1 - volume.totals[(count - 1) * 3 / 4] / volume.totals.back();
    page.banner(
        {no_ceiling ? Tone::caution : Tone::good,
         phrase("{} outlets would sell {} in all", count, volume.totals.back()),
         phrase("The 95% interval is {} to {}.", volume.intervals.back().low, volume.intervals.back().high) + ' ' +
             (no_ceiling ? "There is no ceiling: more outlets would always sell more."
                         : phrase("The total levels off as outlets are added; the last quarter of these gave {} of it.",
                                  percent(late_growth)))});
    std::vector<Finding> findings;
    if (gpm::known(volume.optimized)) {
        findings.push_back({Tone::plain, "How good is today's network?",
                            phrase("By the model, today's {} outlets sell {}. The same number of new outlets would "
                                   "sell {} at today's places, and {} at the best ones. If today's outlets gained in "
                                   "that proportion, they would sell {}, which is {} of what they do now.",
                                   volume.compared, volume.current, volume.at_todays_places,
                                   volume.optimized / volume.current * volume.at_todays_places, volume.optimized,
                                   percent(volume.optimized / volume.current))});
    }
    if (const std::string text = unlike_today(model.fit); !text.empty())
        findings.push_back({Tone::caution, "Whose market is it?", text});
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
    page.figure(Chart({"Outlets", false, true}, {phrase("Total ({})", unit), false, true})
                    .band(outlets, band)
                    .line(outlets, totals)
                    .mark(static_cast<double>(volume.compared), volume.at_todays_places, "At today's places"),
                "The line shows total sales as outlets are added. The shading is the 95% interval.");
    if (!warnings.empty()) {
        page.heading("What not to trust");
        page.list(warnings);
    }
    return page.html();
}

}  // namespace potential
