#include "report/board.h"

#include <map>

#include "report/money_sections.h"
#include "report/wording.h"

namespace potential {
namespace {

std::string subtitle_of(const ShownNetwork& network, const gpm::Values& volumes) {
    const gpm::Outlets& outlets = network.model.fit.outlets;
    Index yours = 0;
    Index unseen = 0;
    double sales = 0;
    for (Index i = 0; i < outlets.size(); ++i) {
        if (!network.own[i]) continue;
        ++yours;
        unseen += gpm::known(outlets.volumes[i]) ? 0 : 1;
        sales += volumes[i];
    }
    return joined({phrase("{} you have {} of the {} outlets, and they sell {}.",
                          outlets.period_names.empty() ? "Today" : phrase("As of {},", outlets.period_names.back()),
                          yours, outlets.size(), with_unit(shown(sales), network.unit())),
                   unseen > 0 ? phrase("For {} of them, that is a forecast.", unseen) : ""},
                  " ");
}

}  // namespace

std::string coordinates_text(const MetricCrs& metric, const Coordinate& at) {
    if (!metric.crs().is_valid() || metric.crs().is_local) return phrase("x {}, y {}", at[0], at[1]);
    const auto [east, north] = metric.in_crs({at}, {}, wgs84())[0];
    return phrase("{}° {}, {}° {}", fixed(std::abs(north), 5), north < 0 ? "S" : "N", fixed(std::abs(east), 5),
                  east < 0 ? "W" : "E");
}

std::string ShownNetwork::place_text(Index row) const {
    const gpm::Points& outlets = model.fit.outlets.places;
    const gpm::Point place = metric.places({coordinates[row]}, {})[0];
    std::pair nearest{gpm::infinity, row};
    for (Index i = 0; i < outlets.size(); ++i) {
        if (own[i] && i != row) nearest = std::min(nearest, {gpm::distance(place, outlets[i]), i});
    }
    const auto [metres, landmark] = nearest;
    return joined({coordinates_text(metric, coordinates[row]),
                   landmark == row ? "" : phrase("{} from {}", length_text(metres), names[landmark])},
                  ", ");
}

std::string ShownNetwork::sales_text(const Amounts& amounts, double sales) const {
    const std::map<double, std::string> lengths{{1, "a year"}, {4, "a quarter"}, {12, "a month"}, {52, "a week"}};
    const gpm::Outlets& outlets = model.fit.outlets;
    const auto length = outlets.period_times.size() > 1 ? lengths.find(gpm::periods_per_year(outlets)) : lengths.end();
    return joined(
        {model.provenance.unit.empty() ? amounts.cell(sales) + " in " + unit() : amounts.text(sales) + " in sales",
         length == lengths.end() ? "" : length->second},
        " ");
}

std::string ShownNetwork::names_text(const gpm::Indices& rows) const {
    const Index named = rows.size() > 5 ? 4 : rows.size();
    gpm::Labels parts;
    for (Index k = 0; k < named; ++k) parts.push_back(names[rows[k]]);
    if (named < rows.size()) parts.push_back(phrase("{} more", rows.size() - named));
    if (parts.size() < 2) return joined(parts, "");
    return phrase("{} and {}", joined({parts.begin(), parts.end() - 1}, ", "), parts.back());
}

Page board_page(const ShownNetwork& network, const std::string& subject, const gpm::Values& volumes) {
    gpm::Labels owners{network.stake.owner.value_or("")};
    for (const std::string& owner : network.model.fit.merged) {
        if (std::find(owners.begin(), owners.end(), owner) == owners.end()) owners.push_back(owner);
    }
    return {joined({joined(owners, " + "), subject}, ": "), subtitle_of(network, volumes)};
}

std::vector<Finding> trust_findings(const ShownNetwork& network) {
    const gpm::Fit& fit = network.model.fit;
    Finding trust = verdict(fit);
    trust.heading = phrase("The model's verdict: {}.", trust.heading);
    const std::string missed = missed_kind(fit, network.stake.owner);
    const std::string tests = joined({backtest_text(fit), missed, neighbours_text(fit)}, " ");
    const std::string question = "Did earlier forecasts come true?";
    const Finding tested =
        tests.empty() ? Finding{Tone::caution, question,
                                "That is not known. To test it (a backtest), the model needs "
                                "several periods of sales, with openings in the later ones."}
                      : Finding{backtest_missed(fit) || !missed.empty() ? Tone::bad : Tone::plain, question, tests};
    return {trust, tested, key_findings(network.model)[0]};
}

void add_assumptions(Page& page, const ShownNetwork& network, const std::optional<gpm::Money>& money,
                     gpm::Labels doubts) {
    const gpm::Provenance& provenance = network.model.provenance;
    gpm::Labels items{
        phrase("Sales are those of the field \"{}\", for one period of the data. {}", provenance.volume_field,
               provenance.streets ? "Outlets compete along the streets." : "Outlets compete over straight distances.")};
    items.insert(items.end(), network.assumptions.begin(), network.assumptions.end());
    if (network.stake.new_demand_share)
        items.push_back(phrase("Of an outlet's sales, {} is taken to come from no other outlet.",
                               percent(*network.stake.new_demand_share)));
    if (money) items.push_back(terms_text(*money) + ' ' + yearly_sales_text(network.model));
    if (money)
        items.insert(items.end(),
                     {"The margin, the costs and the growth are taken as certain, and tax is not counted. Try other "
                      "values to see how much they matter.",
                      "Today's outlets are taken to go on selling as they do, apart from growing with age. Real ones "
                      "rise and fall over the years, so a closure is less sure than its interval shows.",
                      "Every step is taken at the start, and rivals do not reply."});
    else
        items.insert(items.end(),
                     {"These are sales, not profit: rents, staff and other costs are not counted.",
                      "The figures are for today's market. They foresee neither its growth nor rivals' replies."});
    items.emplace_back(
        "Forecasts are rounded, because their last digits would mean nothing, and in such a way that they still add "
        "up. The layers have every digit.");
    page.heading("Assumptions");
    page.list(items);
    doubts.emplace_back(
        "A 95% interval should hold what really happens 19 times in 20. It assumes that the model describes the market "
        "correctly, so real outcomes fall outside it somewhat more often.");
    page.heading("What not to trust");
    page.list(doubts);
}

}  // namespace potential
