#include "report/forecast_report.h"

#include "report/money_sections.h"
#include "report/reason_sections.h"
#include "report/site_map.h"
#include "report/wording.h"

namespace potential {
namespace {

/// The sites that have a forecast, the best first.
gpm::Indices best_first(const ShownForecasts& sites) {
    const gpm::Values worths = sites.money ? list_of(sites.values, &gpm::Value::npv) : sites.forecasts.takings.gain;
    gpm::Indices order = all_of_size(worths.size());
    std::erase_if(order, [&](Index s) { return !gpm::known(worths[s]); });
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return worths[a] > worths[b]; });
    return order;
}

class ForecastPage {
public:
    /// `listed` are some of the sites, the best first.
    ForecastPage(const ShownForecasts& sites, gpm::Indices listed)
        : sites_(sites),
          listed_(std::move(listed)),
          sales_(sites.unit(), picked(sites.forecasts.takings.gain, listed_),
                 picked(sites.forecasts.gain_intervals, listed_)),
          values_(value_amounts(sites.unit(), sites.money ? picked(sites.values, listed_) : sites.values)) {}

    Finding headline() const {
        const Index best = listed_[0];
        const bool pays = sites_.money ? sites_.values[best].npv > 0 : sites_.forecasts.takings.gain[best] > 0;
        const std::string figure =
            sites_.money
                ? phrase("a value of {} over {}", values_.change(sites_.values[best].npv), years_text(*sites_.money))
                : "a gain of " + sites_.sales_text(sales_, gain_of(best));
        const char* of_several =
            pays ? "{} is the best site, with {}" : "No site is expected to pay. The best is {}, with {}";
        return {pays ? Tone::plain : Tone::bad,
                phrase(listed_.size() == 1 ? "{} would bring {}" : of_several, name_of(best), figure),
                joined({story_of(best), listed_.size() == 1 ? ""
                                                            : "Each site is forecast as the only new outlet, so their "
                                                              "gains cannot be added up."},
                       " ")};
    }

    SiteMap map() const {
        return {sites_, list_of(listed_, [&](Index s) { return Mark{gpm::Action::open, row_of(s)}; }), {}, "Site"};
    }

    void add_tables(Page& page) const {
        std::vector<gpm::Labels> gains;
        std::vector<gpm::Labels> values;
        for (const Index s : listed_) {
            const double sells = sites_.forecasts.estimates.conditional[s];
            gains.push_back({shown(gains.size() + 1), name_of(s), sales_.cell(sells),
                             sales_.small_cell(sites_.forecasts.takings.taken_own[s]), sales_.cell(gain_of(s)),
                             sales_.range_cell(sites_.forecasts.gain_intervals[s])});
            if (!sites_.money) continue;
            const gpm::Value& value = sites_.values[s];
            values.push_back({shown(gains.size()), name_of(s), shown(sites_.costs[s].once),
                              values_.signed_cell(value.npv), values_.range_cell(value.interval),
                              chance_text(value.p_pays), payback_text(value.payback)});
        }
        page.heading(sites_.money ? "The sites, by their value" : "The sites, by your gain");
        if (sites_.money)
            page.table({"", "Site", values_.heading("One-off cost"), values_.heading("Value"),
                        values_.heading("95% interval"), "Chance that it pays", "Payback, years"},
                       values, 2);
        page.table({"", "Site", sales_.heading("Should sell"), sales_.heading("Taken from yours"),
                    sales_.heading("Your gain"), sales_.heading("95% interval")},
                   gains, 2);
    }

    void add_cards(Page& page, const SiteMap& map) const {
        page.heading("Site by site");
        introduce_reasons(page);
        for (Index k = 0; k < std::min(listed_.size(), most_cards); ++k) {
            const Index s = listed_[k];
            page.card(phrase("{}. {}", k + 1, name_of(s)), [&] {
                page.beside(map.detail(k, {}),
                            [&] { page.paragraph(phrase("At {}. {}", sites_.place_text(row_of(s)), story_of(s))); });
                add_reasons(page, sites_, sites_.explanations[s], sales_, sites_.forecasts.estimates.conditional[s],
                            "This site");
            });
        }
    }

private:
    Index row_of(Index site) const { return sites_.volumes.size() + site; }
    const std::string& name_of(Index site) const { return sites_.names[row_of(site)]; }
    double gain_of(Index site) const {
        const double taken = sites_.forecasts.takings.taken_own[site];
        return sales_.rounded(sites_.forecasts.estimates.conditional[site]) -
               (gpm::known(taken) ? sales_.rounded(taken) : 0);
    }

    std::string story_of(Index s) const {
        const gpm::Estimates& estimates = sites_.forecasts.estimates;
        const double taken = sites_.forecasts.takings.taken_own[s];
        gpm::Labels sentences{forecast_text(sales_, estimates.conditional[s], estimates.sales_median[s],
                                            {estimates.sales_low[s], estimates.sales_high[s]}),
                              gpm::known(taken)
                                  ? phrase("Your other outlets would lose {}, so your sales rise by {}.",
                                           sales_.part(taken, sales_.rounded(taken), false), sales_.text(gain_of(s)))
                                  : "What it would take from other outlets is unknown, and is left out."};
        if (sites_.money)
            sentences.push_back(phrase("Its value is {}, and the chance that it pays is {}.",
                                       values_.change(sites_.values[s].npv), chance_text(sites_.values[s].p_pays)));
        if (estimates.beyond[s] != 0)
            sentences.emplace_back("No outlet with known sales is near or like it, so this may be far off.");
        return joined(sentences, " ");
    }

    const ShownForecasts& sites_;
    gpm::Indices listed_;
    Amounts sales_;
    Amounts values_;
};

}  // namespace

std::string forecast_report(const ShownForecasts& sites, const gpm::Labels& warnings) {
    gpm::Indices order = best_first(sites);
    const Index count = order.size();
    Page page = board_page(sites, phrase(count == 1 ? "Forecast for one site" : "Forecasts for {} sites", count),
                           sites.volumes);
    if (order.empty()) {
        page.banner(
            {Tone::bad, "No site has a forecast", "The points have no geometry, or lie where a raster has no value."});
    } else {
        order.resize(std::min(count, most_rows));
        const ForecastPage parts(sites, order);
        page.banner(parts.headline());
        page.findings(trust_findings(sites));
        const SiteMap map = parts.map();
        map.add_overviews(page);
        parts.add_tables(page);
        parts.add_cards(page, map);
        if (count > most_cards) page.paragraph(phrase("The other {} sites are in the layer.", count - most_cards));
    }
    add_assumptions(page, sites, sites.money, warnings);
    return page.html();
}

}  // namespace potential
