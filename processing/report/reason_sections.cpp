#include "report/reason_sections.h"

#include "report/svg.h"

namespace potential {
namespace {

struct Bar {
    std::string label;
    double from = 0;
    double to = 0;
    bool is_total = false;
};

/// A waterfall. What adds is solid, and what takes away is hollow.
std::string waterfall(const std::vector<Bar>& bars, const Amounts& amounts) {
    constexpr double left = 112;
    constexpr double right = 176;
    constexpr double row_height = 19;
    gpm::Interval span{0, 0};
    for (const Bar& bar : bars) span = {std::min(span.low, bar.to), std::max(span.high, bar.to)};
    const auto x_of = [&](double value) {
        return span.high > span.low ? std::lerp(left, right, (value - span.low) / (span.high - span.low)) : left;
    };
    double top = 22;
    std::string svg = text_at(0, 14, "start", cut(amounts.heading("Why"), 36), R"(font-weight="bold")");
    for (const Bar& bar : bars) {
        const double size = bar.to - bar.from;
        const std::string weight = bar.is_total ? R"(font-weight="bold")" : "";
        svg += text_at(0, top + 12, "start", bar.label) +
               phrase(R"(<rect x="{}" y="{}" width="{}" height="13" fill="{}" stroke="#1c1c1c" stroke-width=".8"/>)",
                      pixels(x_of(std::min(bar.from, bar.to))), pixels(top + 1),
                      pixels(std::max(0.1, std::abs(x_of(bar.to) - x_of(bar.from)))),
                      bar.is_total ? "#bbb" : (size > 0 ? "#00456b" : "#fff")) +
               text_at(card_picture_width - 1, top + 12, "end",
                       bar.is_total ? amounts.cell(size) : amounts.signed_cell(size), weight);
        top += row_height;
    }
    return phrase(R"(<svg class="reasons" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="img">{2}</svg>)",
                  pixels(card_picture_width), pixels(top), svg);
}

}  // namespace

void introduce_reasons(Page& page) {
    page.paragraph(
        "Each chart explains a forecast. It starts from what the model expects of your average outlet, and adds four "
        "reasons. \"The outlet itself\" is its kind, size and age. \"Demand\" is what the rasters, and any cluster of "
        "outlets, say about the place. \"Local effects\" are how much better or worse nearby outlets do than that "
        "suggests. \"Rivals\" compares the competition there, your own outlets included, with that at your average "
        "outlet. Beside the chart are those of your outlets whose places are most similar, with what they really "
        "sell.");
}

void add_reasons(Page& page, const ShownNetwork& network, const gpm::Explanation& explanation, const Amounts& amounts,
                 double total, const std::string& label) {
    const gpm::Reasons& reasons = explanation.reasons;
    if (!gpm::known(reasons.base)) return;
    std::vector<Bar> bars{{"Average outlet", 0, amounts.rounded(reasons.base), true}};
    const gpm::Values parts = amounts.adding_up({reasons.outlet, reasons.demand, reasons.local, reasons.rivals},
                                                amounts.rounded(total) - bars[0].to);
    const std::array labels{"The outlet itself", "Demand", "Local effects", "Rivals"};
    for (Index k = 0; k < parts.size(); ++k) bars.push_back({labels.at(k), bars.back().to, bars.back().to + parts[k]});
    bars.push_back({label, 0, amounts.rounded(total), true});

    const gpm::Outlets& outlets = network.model.fit.outlets;
    const bool has_young = std::ranges::any_of(explanation.comparables, [&](Index i) { return network.is_young(i); });
    std::vector<gpm::Labels> rows;
    for (const Index i : explanation.comparables) {
        rows.push_back({network.names[i] + (network.is_young(i) ? " *" : ""), shown(outlets.volumes[i])});
    }
    page.beside({waterfall(bars, amounts)}, [&] {
        if (rows.empty()) return page.paragraph("You have no other outlet with known sales to compare it with.");
        page.table({"Your outlets at similar places", amounts.heading("Really sells")}, rows);
        if (has_young) page.note("* Opened recently, and may still be growing.");
    });
}

std::string forecast_text(const Amounts& amounts, double mean, double median, const gpm::Interval& interval) {
    std::string text = phrase("It should sell about {}", amounts.text(mean));
    text += gpm::known(interval.low) ? phrase(" (95% interval {}).", amounts.range(interval)) : ".";
    if (median < 0.9 * mean && amounts.rounded(median) < amounts.rounded(mean))
        text += phrase(" A few such outlets do very well and lift that average. A typical one sells {}.",
                       amounts.text(median));
    return text;
}

}  // namespace potential
