#include "report/network_sections.h"

#include "report/chart.h"
#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

/// A function of the parameters from 0 to `last`, with the 95% band of some draws.
struct Curve {
    gpm::Values x;
    gpm::Values y;
    std::vector<gpm::Interval> band;

    Curve(double last, const gpm::Parameters& estimate, const std::vector<gpm::Parameters>& draws,
          const std::function<double(const gpm::Parameters&, double)>& value) {
        for (int step = 0; step <= 80; ++step) {
            x.push_back(last * step / 80);
            y.push_back(value(estimate, x.back()));
            gpm::Values drawn;
            for (const gpm::Parameters& draw : draws) drawn.push_back(value(draw, x.back()));
            std::sort(drawn.begin(), drawn.end());
            band.push_back(drawn.empty()
                               ? gpm::Interval()
                               : gpm::Interval{drawn[drawn.size() / 40], drawn[drawn.size() - 1 - drawn.size() / 40]});
        }
    }
};

}  // namespace

void add_competition_curve(Page& page, const gpm::Fit& fit) {
    if (!fit.interacts()) return;
    const double last = gpm::fade_distance(fit.estimate.decay, 5);
    const std::vector<gpm::Parameters>& draws = fit.changes ? fit.changes->draws : fit.draws;
    const auto kept = [&](bool same_owner) {
        return Curve(last, fit.estimate, draws, [=](const gpm::Parameters& p, double metres) {
            return 100 * (1 - gpm::loss_to_one_rival(p, metres, same_owner ? 1 : p.decay.rival_weight));
        });
    };
    const Curve own = kept(true);
    Chart chart({"Distance to one rival (m)", false, true}, {"Sales kept (%)"});
    chart.band(own.x, own.band).line(own.x, own.y);
    page.heading("Competition and distance");
    if (fit.estimate.decay.rival_weight == 1) {
        page.figure(chart.guide({0, last}, {100, 100}),
                    "The line shows how much of its sales a lone outlet keeps when one equal rival opens at that "
                    "distance. Any shading is the 95% interval.");
        return;
    }
    const Curve others = kept(false);
    page.figure(
        chart.band(others.x, others.band).guide(others.x, others.y),
        "The lines show how much of its sales a lone outlet keeps when one more opens at that distance. The solid line "
        "is for an outlet of the same owner, and the dashed one for another's. Any shading is the 95% interval.");
}

void add_changes(Page& page, const gpm::Fit& fit) {
    const gpm::Changes& changes = *fit.changes;
    page.heading(changes.decay.rival_weight < 1 ? "When the same owner opened nearby" : "When a rival opened nearby");
    page.paragraph(
        phrase("Openings and closures give competition a strength of {} (standard error {}; 95% interval {} to {}), "
               "where 0 is none and −1 is full. Its range is {}. The table shows how outlets' sales changed when "
               "another opened nearby, compared with outlets far from any opening.",
               changes.strength, changes.standard_error, changes.interval.low, changes.interval.high,
               separation_text(changes.decay.range, fit.outlets.streets.get())));
    const auto change = [](double logarithm) { return fixed(100 * std::expm1(logarithm), 1) + '%'; };
    std::vector<gpm::Labels> rows;
    for (const gpm::OpeningEffect& effect : changes.effects) {
        rows.push_back({phrase("{} to {}", length_text(effect.metres.low), length_text(effect.metres.high)),
                        shown(effect.cases), change(effect.change),
                        phrase("{} to {}", change(effect.change - 1.96 * effect.standard_error),
                               change(effect.change + 1.96 * effect.standard_error)),
                        change(effect.modelled)});
    }
    if (!rows.empty())
        page.table({"Nearest opening, in a straight line", "Cases", "Change in sales", "95% interval", "By the model"},
                   rows);
}

void add_ramp_up(Page& page, const gpm::Fit& fit) {
    if (!has_ages(fit)) return;
    double last = 1;
    for (const double age : fit.outlets.ages) last = std::fmax(last, age);
    const Curve curve(std::min(last, 12.0), fit.estimate, fit.draws,
                      [&](const gpm::Parameters& p, double age) { return percent_of_old(fit, p, age); });
    page.heading("Sales and age");
    page.figure(Chart({"Years open", false, true}, {"Of an old outlet's sales (%)", false, true})
                    .band(curve.x, curve.band)
                    .line(curve.x, curve.y)
                    .guide({0, curve.x.back()}, {100, 100}),
                "The curve compares today's young outlets with old ones of their kind at similar places. The forecasts "
                "follow it. Any shading is the 95% interval.");
    if (!fit.changes || fit.changes->ramp == 0) return;
    const auto of_settled = [&](double age) {
        return percent(std::exp(fit.changes->ramp * std::exp(-age / fit.changes->ramp_time)));
    };
    page.paragraph(
        phrase("As a check, each new outlet was also followed over time. It starts at {} of its own later sales, and "
               "reaches {} after a year and {} after three. If the curve above stays lower than that, recent outlets "
               "have settled at a lower level than the old ones.",
               of_settled(0), of_settled(1), of_settled(3)));
}

void add_backtest(Page& page, const gpm::Fit& fit, const std::string& unit) {
    const gpm::Backtest& test = fit.changes->backtest;
    page.heading("Backtest on later openings");
    if (test.observed.empty()) {
        page.paragraph(
            "This test could not be made. Either no outlet with known sales opened in the last third of the periods, "
            "or the earlier periods hold too little to fit a model.");
    } else {
        page.paragraph(
            phrase("To test the forecasts, a model was fitted to the periods up to \"{}\" alone. It forecast what "
                   "later openings would sell, at a year old where that is known. The forecasts allow for rivals that "
                   "came later, and for the whole market, whose sales were by then {} of what they had been.",
                   test.last_period, percent(test.growth)) +
            ' ' + backtest_text(fit));
        const bool positive =
            std::all_of(test.median.begin(), test.median.end(), [](double value) { return value > 0; });
        page.figure(Chart::agreement(test.median, test.observed, unit, positive),
                    "Each dot is an opening, placed by its typical (median) forecast and its real sales. Half should "
                    "lie above the dashed line.");
    }
    const gpm::NeighbourTest& near = test.neighbours;
    page.heading("Backtest on the neighbours");
    if (near.cases == 0) {
        page.paragraph(
            "This test could not be made. Either the earlier periods alone show no competition, or no later opening or "
            "closure was near enough to matter.");
        return;
    }
    page.paragraph(neighbours_text(fit) + ' ' +
                   phrase("Those neighbours are the outlets whose sales should have changed by 1% or more, according "
                          "to the periods up to \"{}\". Competition explains {} of how outlets' sales changed, once "
                          "each owner's trend is allowed for.",
                          test.last_period, percent(std::fmax(near.explained, 0))));
}

}  // namespace potential
