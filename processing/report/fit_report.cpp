#include <map>

#include "host/lists.h"
#include "report/chart.h"
#include "report/network_sections.h"
#include "report/reports.h"
#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

std::string meaning_of(const gpm::Fit& fit, Index row) {
    const Index first_term = fit.summary.rows.size() - fit.terms.size() + (fit.options.intercept ? 1 : 0);
    if (row >= first_term) {
        const gpm::Term& term = fit.terms[row + fit.terms.size() - fit.summary.rows.size()];
        switch (term.kind) {
            case gpm::Term::Kind::intercept:
                break;
            case gpm::Term::Kind::covariate:
                return phrase("Effect of going from the lowest to the highest {}",
                              form_text(term.name, fit.forms[term.source]));
            case gpm::Term::Kind::number:
                return "Effect of one unit more";
            case gpm::Term::Kind::category:
                return term.prior_share > 0 ? "Difference from the average category"
                                            : "Difference from the commonest category";
            case gpm::Term::Kind::age:
                return phrase("Effect of being just opened, which fades with age (to 37% at age {})", term.years);
            case gpm::Term::Kind::clustering:
                return phrase("From the fewest to the most outlets within about {}, as evidence of demand",
                              length_text(term.decay.range));
        }
    }
    const std::map<std::string, std::string> meanings{{"mu", "Base level (μ)"},
                                                      {"sigma2", "Variance of an outlet's own luck (σ²)"},
                                                      {"gamma", "Size of local effects (γ)"},
                                                      {"theta", "Reach of local effects, m (θ)"},
                                                      {"phi", "Range of competition, m (φ)"},
                                                      {"delta", "Strength of competition; −1 is full (δ)"},
                                                      {"alpha", "Shape of competition (α)"},
                                                      {"kappa", "Weight of other owners' outlets (κ)"},
                                                      {"lambda", "Weight of attractiveness (λ)"}};
    const std::string& name = fit.summary.rows[row].name;
    return meanings.contains(name) ? meanings.at(name) : "";
}

std::string source_of_intervals(gpm::Uncertainty method) {
    switch (method) {
        case gpm::Uncertainty::total:
            return "Intervals are from the posterior (total uncertainty).";
        case gpm::Uncertainty::kriging:
            return "With kriging uncertainty alone there are no intervals.";
        case gpm::Uncertainty::bootstrap:
            return "Intervals are from the parametric bootstrap, whose SD maps understate the error.";
        case gpm::Uncertainty::asymptotic:
            return "Intervals are from Fisher's information, whose SD maps understate the error.";
    }
    return {};
}

void add_parameters(Page& page, const gpm::Fit& fit) {
    page.heading("Parameters");
    page.paragraph(phrase("{} The log-likelihood is {}.", effects_text(fit), fixed(fit.log_likelihood, 2)) + ' ' +
                   source_of_intervals(fit.options.uncertainty));
    std::vector<gpm::Labels> rows;
    gpm::Indices varying;
    // The categories may be hundreds, so they come last.
    gpm::Indices order = all_of_size(fit.summary.rows.size());
    std::stable_partition(order.begin(), order.end(), [&](Index k) {
        const Index from_end = order.size() - k;
        return from_end > fit.terms.size() || fit.terms[fit.terms.size() - from_end].kind != gpm::Term::Kind::category;
    });
    for (const Index k : order) {
        const gpm::Summary::Row& row = fit.summary.rows[k];
        const std::string interval = row.sd > 0 ? phrase("{} to {}", row.interval.low, row.interval.high)
                                                : (row.sd == 0 ? "fixed" : shown(row.sd));
        rows.push_back({row.name, meaning_of(fit, k), shown(row.estimate), shown(row.sd), interval});
        if (row.sd > 0 && varying.size() < 24) varying.push_back(k);
    }
    page.table({"Name", "Meaning", "Estimate", "SD", "95% interval"}, rows, 2);
    if (fit.summary.covariance.empty()) return;
    page.heading("Covariance matrix of the estimates");
    gpm::Labels header{std::string()};
    rows.clear();
    for (const Index i : varying) {
        header.push_back(fit.summary.rows[i].name);
        rows.push_back({header.back()});
        for (const Index j : varying) rows.back().push_back(shown(fit.summary.covariance[i][j]));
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
    std::vector<gpm::Labels> rows;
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
        rows.push_back({label.empty() ? "(missing)" : label, shown(members.size()), shown(sold), shown(forecast),
                        percent(sold / forecast), percent(inside)});
    }
    page.heading("Accuracy by kind of outlet");
    page.paragraph(
        "These are the largest kinds with five or more outlets. Each outlet is forecast from all the others. A large "
        "kind's forecasts are then adjusted towards its real total, so the last column is the harder test: it should "
        "be near 95%.");
    page.table({"Kind", "Outlets", "Average sales", "Average forecast", "Sales as a share of the forecast",
                "Within the 95% interval"},
               rows);
}

std::string name_of(const gpm::Outlets& outlets, Index i) {
    return outlets.names.empty() || outlets.names[i].empty() ? outlets.ids[i]
                                                             : phrase("{} ({})", outlets.names[i], outlets.ids[i]);
}

void add_outlets(Page& page, const gpm::Fit& fit, const gpm::Performance& performance) {
    gpm::Indices order = fit.observed;
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return performance.z[a] > performance.z[b]; });
    const Index count = std::min<Index>(5, order.size() / 2);
    for (const bool best : {true, false}) {
        std::vector<gpm::Labels> rows;
        for (Index k = 0; k < count; ++k) {
            const Index i = order[best ? k : order.size() - 1 - k];
            rows.push_back({name_of(fit.outlets, i), shown(fit.outlets.volumes[i]), shown(performance.mean[i]),
                            phrase("{} to {}", performance.low[i], performance.high[i]), fixed(performance.z[i], 1)});
        }
        page.heading(best ? "Outlets that do best for their location" : "Outlets that do worst for their location");
        page.table({"Outlet", "Sells", "Expected", "95% interval", "Gap, in standard deviations"}, rows);
    }
}

}  // namespace

std::string fit_report(const gpm::Model& model, const gpm::Performance& performance, const gpm::Labels& warnings) {
    const gpm::Fit& fit = model.fit;
    const std::string unit = model.provenance.unit_or_field();
    Page page(phrase("Market potential: {}", model.provenance.volume_field),
              phrase("There are {} outlets, of which {} have sales that the model could use.", fit.outlets.size(),
                     fit.observed.size()));
    page.banner(verdict(fit));
    std::vector<Finding> findings = key_findings(model);
    findings.insert(findings.begin(), next_step(fit));
    page.findings(findings);
    if (!warnings.empty()) {
        page.heading("What not to trust");
        page.list(warnings);
    }
    page.heading("Reading the maps");
    page.list({"The potential is what an outlet would sell at each place if it had no rivals.",
               "The conditional potential is what one more outlet would sell there, in competition with today's. Use "
               "this map to look for sites.",
               "The uncertainty is how far a map may be off, as a standard deviation (SD). Where a map says 100 and "
               "its uncertainty is 10, the true value is very likely between 80 and 120. One outlet's own sales vary "
               "more than that."});
    add_competition_curve(page, fit);
    if (fit.changes) add_changes(page, fit);
    add_ramp_up(page, fit);
    if (fit.changes) add_backtest(page, fit, unit);
    page.heading("Forecasts against real sales");
    page.figure(agreement_chart(fit, performance.mean, fit.outlets.volumes, unit),
                phrase("Each dot is an outlet, forecast from all the others. On the dashed line the forecast is right. "
                       "The leave-one-out R² is {}, where 1 is perfect and 0 is no better than the average.",
                       fixed(fit.loo_r2, 3)));
    add_kinds(page, fit, performance);
    add_outlets(page, fit, performance);
    add_parameters(page, fit);
    return page.html();
}

}  // namespace potential
