#include "report/review_report.h"

#include "report/chart.h"
#include "report/reason_sections.h"
#include "report/scale_words.h"
#include "report/site_map.h"

namespace potential {
namespace {

/// If fewer are flagged, this many of the worst are shown all the same.
constexpr Index fewest_shown = 3;

Index count_under(const ShownReview& review, double percentile) {
    return static_cast<Index>(
        std::ranges::count_if(review.standings, [&](const gpm::Standing& one) { return one.percentile < percentile; }));
}

std::string percentile_text(double percentile) {
    return percentile < 1 ? "under 1" : (percentile > 99 ? "over 99" : fixed(std::floor(percentile), 0));
}

std::string trend_text(double trend) {
    return gpm::known(trend) ? with_sign(std::round(100 * trend)) + '%' : shown(trend);
}

/// What a place should give is seldom sure to within its own size.
Amounts amounts_of(const ShownReview& review, const gpm::Standing& one) {
    return {review.unit(), {one.expected}, {{0, one.expected}}};
}

void add_ranking(Page& page, const ShownReview& review, Index count) {
    const bool has_trends = !review.model.fit.trends.empty();
    std::vector<gpm::Labels> rows;
    for (Index k = 0; k < std::min(count, most_rows); ++k) {
        const gpm::Standing& one = review.standings[k];
        const Amounts amounts = amounts_of(review, one);
        const double sales = review.sales(one);
        rows.push_back({shown(k + 1), review.names[one.outlet],
                        joined({one.percentile < gpm::flagged_percentile ? "Flagged" : "",
                                review.is_young(one.outlet) ? "New" : ""},
                               ", "),
                        shown(sales), amounts.cell(one.expected), with_sign(sales - amounts.rounded(one.expected)),
                        percentile_text(one.percentile), shown(two_digits(review.losses[k]))});
        if (has_trends) rows.back().push_back(trend_text(review.trend(one)));
    }
    const Amounts amounts = amounts_of(review, review.standings[0]);
    gpm::Labels header{"",
                       "Outlet",
                       "",
                       amounts.heading("Sells"),
                       amounts.heading("Its place should give"),
                       amounts.heading("Gap"),
                       "Percentile",
                       amounts.heading("Lost if it closed")};
    if (has_trends) header.emplace_back("Trend a year");
    page.heading("Your outlets, the worst first");
    page.paragraph(joined(
        {"The percentile says how many of 100 similar outlets at such a place would sell less. It sets the order, so a "
         "small outlet that is far short can come before a large one with a larger gap. What a closure would lose is "
         "the outlet's sales, less what your others would keep.",
         has_trends
             ? "The trend shows how much faster or slower than the market its sales grew over the last three years."
             : ""},
        " "));
    page.table(header, rows, 3);
    if (count > most_rows) page.note(phrase("The other {} outlets are in the layer.", count - most_rows));
}

void add_outlet_card(Page& page, const ShownReview& review, const SiteMap& map, Index k) {
    const gpm::Standing& one = review.standings[k];
    const Amounts amounts = amounts_of(review, one);
    const double trend = review.trend(one);
    gpm::Labels sentences{
        phrase("At {}. It sells {}, where its place should give {}. Closing it alone would lose you {}.",
               review.place_text(one.outlet), amounts.exact(review.sales(one)), amounts.text(one.expected),
               amounts.exact(two_digits(review.losses[k])))};
    if (!(one.percentile < gpm::flagged_percentile)) sentences.emplace_back("Such a gap is within ordinary luck.");
    if (gpm::known(trend))
        sentences.push_back(phrase("Against the market, its sales have changed by {} a year.", trend_text(trend)));
    if (review.is_young(one.outlet)) sentences.emplace_back("It opened recently, and may still be growing.");
    page.card(phrase("{}. {}", k + 1, review.names[one.outlet]), [&] {
        page.beside(map.detail(k, {}), [&] { page.paragraph(joined(sentences, " ")); });
        add_reasons(page, review, one.explanation, amounts, one.expected, "Its place should give");
    });
}

}  // namespace

Finding review_headline(const ShownReview& review) {
    const Index count = count_under(review, gpm::infinity);
    const Index flagged = count_under(review, gpm::flagged_percentile);
    const double by_luck = static_cast<double>(count) * gpm::flagged_percentile / 100;
    const std::string rule = phrase(
        "An outlet is flagged if under {} in 100 similar outlets at such a place would sell so little. If all {} were "
        "sound, luck alone would flag about {}.",
        gpm::flagged_percentile, count, two_digits(by_luck));
    if (flagged == 0) return {Tone::good, "No outlet sells far less than its place should give", rule};
    const gpm::Indices rows = list_of(all_of_size(flagged), [&](Index k) { return review.standings[k].outlet; });
    const auto young = static_cast<Index>(std::ranges::count_if(rows, [&](Index i) { return review.is_young(i); }));
    const bool is_usual = static_cast<double>(flagged) <= by_luck + 1.645 * std::sqrt(by_luck);
    return {
        is_usual ? Tone::plain : Tone::caution,
        phrase(flagged == 1 ? "{} of your {} outlets sells far less than its place should give"
                            : "{} of your {} outlets sell far less than their places should give",
               flagged, count),
        joined({phrase("Look first at {}.", review.names_text(rows)),
                young > 0 ? phrase("Of those flagged, {} opened recently and may still be growing.", young) : "", rule,
                is_usual ? "So this many may be no more than luck." : "So this many is more than luck explains."},
               " ")};
}

Finding persistence_finding(const ShownReview& review) {
    const gpm::Persistence& lasted = review.persistence;
    const std::string question = "Do such gaps last?";
    if (!gpm::known(lasted.share))
        return {Tone::caution, question,
                "That is not known. To find out, fit the model again to several periods. You need ten settled outlets "
                "of your own with sales in the last two."};
    const gpm::Labels& periods = review.model.fit.outlets.period_names;
    return {Tone::plain, question,
            phrase("Among {} settled outlets of yours, a gap was on average {} as large in {} as in the period before "
                   "(95% interval {} to {}). {}",
                   lasted.outlets, percent(lasted.share), periods.empty() ? "the latest" : periods.back(),
                   percent(lasted.interval.low), percent(lasted.interval.high),
                   lasted.interval.low > 0.5    ? "So a gap seldom closes by itself."
                   : lasted.interval.high < 0.5 ? "So most of a gap is passing luck."
                                                : "So part of a gap may be passing luck.")};
}

std::string review_report(const ShownReview& review, const gpm::Labels& warnings) {
    const gpm::Fit& fit = review.model.fit;
    const Index count = count_under(review, gpm::infinity);
    const Index worst = std::min(count, std::max(fewest_shown, count_under(review, gpm::flagged_percentile)));
    Page page = board_page(review, "Review of today's outlets", review.volumes);
    page.banner(review_headline(review));
    page.findings({persistence_finding(review), trust_findings(review)[0]});
    const SiteMap map(review,
                      list_of(all_of_size(worst),
                              [&](Index k) {
                                  return Mark{gpm::Action::close, review.standings[k].outlet};
                              }),
                      {}, "Furthest short");
    map.add_overviews(page);
    add_ranking(page, review, count);
    const gpm::Values sales = list_of(review.standings, [&](const gpm::Standing& one) { return review.sales(one); });
    page.figure(
        agreement_chart(fit, list_of(review.standings, &gpm::Standing::expected), sales, review.unit()),
        "Each dot is one of your outlets. Those under the dashed line sell less than their places should give.");
    page.heading("The outlets that are furthest short");
    introduce_reasons(page);
    for (Index k = 0; k < std::min(worst, most_cards); ++k) add_outlet_card(page, review, map, k);
    gpm::Labels doubts = warnings;
    doubts.emplace_back(
        "A gap is whatever the model cannot explain. It may come from how the outlet is run, or from what the data "
        "lack, such as its size or its hours. It is a reason to visit, and not yet one to close.");
    add_assumptions(page, review, {}, doubts);
    return page.html();
}

}  // namespace potential
