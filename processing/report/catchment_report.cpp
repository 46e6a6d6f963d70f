#include "report/catchment_report.h"

#include "host/lists.h"
#include "report/amounts.h"
#include "report/cell_map.h"
#include "report/wording.h"

namespace potential {
namespace {

/// A plan often moves a share by less than a point.
std::string share_text(double share) {
    return gpm::known(share) ? fixed(100 * share, 1) + '%' : shown(share);
}

Finding market_headline(const ShownCatchments& market) {
    const AreaSales& area = market.now.area;
    const auto in_unit = [&](double sales) { return with_unit(shown(sales), market.model.provenance.unit_or_field()); };
    std::string size = phrase("{} people live in the area, and all outlets' sales to them are {}, or {} a head.",
                              area.people, in_unit(area.sales), in_unit(area.per_head()));
    const gpm::Labels& merged = market.model.fit.merged;
    if (merged.size() > 1)
        size +=
            ' ' + phrase("The outlets of {} count as yours.", listed(gpm::Labels(merged.begin() + 1, merged.end())));
    if (market.owner && market.shares_are_guesses()) {
        return {Tone::caution,
                phrase("{} has {} of the area's outlets", *market.owner, percent(market.outlet_share({*market.owner}))),
                phrase("Its share of sales is not known, since the data have no sales for some owners. {} people live "
                       "in the area.",
                       area.people)};
    }
    const auto figure = [&](const AreaSales& of) {
        return market.owner ? share_text(of.share()) : in_unit(of.per_head());
    };
    const std::string now = market.owner ? phrase("{} has {} of the area's sales", *market.owner, figure(area))
                                         : phrase("The area's sales are {} a head", figure(area));
    return {Tone::plain,
            market.before ? phrase("After the plan: {}, against {} today", now, figure(market.before->area)) : now,
            size};
}

void add_market_maps(Page& page, const ShownCatchments& market) {
    const CellMap map(market.metric, market.population.grid(), market.population.in_area().cells, market.outlets,
                      market.own);
    const gpm::Purchases& bought = market.now.purchases;
    if (market.owner) {
        gpm::Values shares(bought.per_head.size());
        for (Index k = 0; k < shares.size(); ++k) shares[k] = bought.own_per_head[k] / bought.per_head[k];
        page.heading("Your share");
        map.add_to(page,
                   std::string(market.shares_are_guesses()
                                   ? "The map shows what your share at each place would be, if rivals without known "
                                     "sales sold like the other outlets."
                                   : "The map shows your share of what the people at each place buy.") +
                       " Large dots are your outlets, and small ones others'.",
                   shares, Ramp::share);
    }
    if (!market.is_whole_market) {
        page.heading("Where the sales come from");
        return map.add_to(
            page,
            "The map shows these outlets' sales per head. Where they are low, people may well use others' outlets.",
            bought.per_head, Ramp::sales);
    }
    page.heading("Who is under-served");
    map.add_to(page,
               "The map shows all outlets' sales per head. Orange places have less than the area's average, and blue "
               "ones more. Near the edge, people may use outlets that the data lack. The map shows who has few outlets "
               "near, and not what they really buy.",
               bought.per_head, Ramp::diverging, market.now.area.per_head());
}

constexpr Index most_listed_owners = 15;

void add_outlet_shares(Page& page, const ShownCatchments& market) {
    std::vector<std::pair<std::string, Index>> owners(market.outlet_counts.begin(), market.outlet_counts.end());
    std::stable_sort(owners.begin(), owners.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
    const std::map<std::string, double>& sales = market.now.purchases.by_owner;
    std::vector<gpm::Labels> rows;
    for (Index rank = 0; rank < owners.size(); ++rank) {
        const auto& [owner, count] = owners[rank];
        if (rank >= most_listed_owners && owner != market.owner) continue;
        rows.push_back({owner.empty() ? "(no owner)" : owner, shown(count), percent(market.outlet_share({owner})),
                        market.owners_without_sales.contains(owner) || !sales.contains(owner)
                            ? "not known"
                            : shown(sales.at(owner))});
    }
    page.heading("Shares by owner");
    if (owners.size() > rows.size()) page.paragraph(phrase("These are the largest of {} owners.", owners.size()));
    page.table({"Owner", "Outlets", "Share of the outlets", "Sales in the area"}, rows);
}

void add_owner_shares(Page& page, const ShownCatchments& market) {
    if (market.shares_are_guesses()) return add_outlet_shares(page, market);
    const SpreadSales& now = market.now;
    std::vector<std::pair<std::string, double>> owners(now.purchases.by_owner.begin(), now.purchases.by_owner.end());
    if (market.model.fit.outlets.owners.empty()) return;
    std::stable_sort(owners.begin(), owners.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
    std::vector<gpm::Labels> rows;
    for (Index rank = 0; rank < owners.size(); ++rank) {
        const auto& [owner, sales] = owners[rank];
        if (rank >= most_listed_owners && owner != market.owner) continue;
        rows.push_back(
            {owner.empty() ? "(no owner)" : owner, shown(rank + 1), shown(sales), share_text(sales / now.area.sales)});
        if (!market.before) continue;
        const auto earlier = market.before->purchases.by_owner.find(owner);
        const double had = earlier == market.before->purchases.by_owner.end() ? 0 : earlier->second;
        rows.back().insert(rows.back().end(), {share_text(had / market.before->area.sales), with_sign(sales - had)});
    }
    gpm::Labels header{"Owner", "Rank", "Sales in the area", "Share"};
    if (market.before) header.insert(header.end(), {"Share today", "Change in sales"});
    page.heading("Shares by owner");
    if (owners.size() > rows.size()) page.paragraph(phrase("These are the largest of {} owners.", owners.size()));
    page.table(header, rows);
}

void add_zone_table(Page& page, const ShownCatchments& market, const std::string& heading, const gpm::Indices& zones) {
    const bool has_owners = !market.model.fit.outlets.owners.empty() && !market.shares_are_guesses();
    const bool has_share = market.owner && !market.shares_are_guesses();
    gpm::Labels header{"Zone"};
    if (has_owners) header.push_back("Leader");
    header.insert(header.end(), {"People", "Sales", "A head"});
    if (market.before) header.push_back("A head today");
    if (has_share) header.push_back("Your share");
    if (has_share && market.before) header.push_back("Yours today");
    std::vector<gpm::Labels> rows(zones.size());
    for (Index k = 0; k < zones.size(); ++k) {
        const AreaSales& zone = market.now.zones[zones[k]];
        rows[k].push_back(market.zone_names[zones[k]]);
        if (has_owners) rows[k].push_back(zone.leader);
        rows[k].insert(rows[k].end(), {shown(zone.people), shown(zone.sales), shown(zone.per_head())});
        if (market.before) rows[k].push_back(shown(market.before->zones[zones[k]].per_head()));
        if (has_share) rows[k].push_back(share_text(zone.share()));
        if (has_share && market.before) rows[k].push_back(share_text(market.before->zones[zones[k]].share()));
    }
    page.heading(heading);
    page.table(header, rows, has_owners ? 2 : 1);
}

void add_zones(Page& page, const ShownCatchments& market) {
    constexpr std::ptrdiff_t listed_zones = 8;
    const std::vector<AreaSales>& zones = market.now.zones;
    gpm::Indices order = all_of_size(zones.size());
    // A sliver at the area's edge would otherwise head the list.
    const double least = std::max(1.0, market.now.area.people / static_cast<double>(zones.size() + 1) / 50);
    std::erase_if(order, [&](Index z) { return zones[z].people < least; });
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return zones[a].per_head() < zones[b].per_head(); });
    if (order.empty()) return;
    if (!market.is_whole_market)
        return add_zone_table(page, market, "The zones with the most sales a head",
                              {order.rbegin(), order.rbegin() + std::min(std::ssize(order), 2 * listed_zones)});
    if (std::ssize(order) <= 2 * listed_zones)
        return add_zone_table(page, market, "Zones, from the worst served to the best", order);
    add_zone_table(page, market, "The worst served zones", {order.begin(), order.begin() + listed_zones});
    add_zone_table(page, market, "The best served zones", {order.rbegin(), order.rbegin() + listed_zones});
}

}  // namespace

double ShownCatchments::outlet_share(const std::set<std::string>& owners) const {
    Index theirs = 0;
    Index all = 0;
    for (const auto& [name, count] : outlet_counts) {
        theirs += owners.contains(name) ? count : 0;
        all += count;
    }
    return static_cast<double>(theirs) / static_cast<double>(all);
}

std::string range_sentence(const ShownCatchments& market) {
    const std::string way =
        phrase("falls to 37% of its full strength at {}, {}.", separation_text(market.range, market.streets),
               market.streets == nullptr ? "in a straight line" : "along the streets");
    if (market.is_range_given) return phrase("An outlet's draw on a person {} You set that range.", way);
    return phrase(
        "A typical outlet's draw on a person {} Beyond that it weakens slowly, and outlets draw from farther where few "
        "people live.{}",
        way, market.is_whole_market ? " People with many outlets nearby spend less at each." : "");
}

std::string evidence_sentence(const ShownCatchments& market) {
    if (!market.calibration) {
        if (market.is_range_given)
            return "In a test on English doctors' patients, one range for all outlets put 56% to 65% of them in the "
                   "right place. Leave the range empty for a better rule.";
        return market.is_whole_market
                   ? "In a test on English doctors' patients, this rule put about 70% of them in the right place. Give "
                     "some of your customers' addresses to fit it to your trade, and to test it."
                   : "In a test on English doctors' patients with one chain alone, this rule put 50% to 60% of them in "
                     "the right place. Give some of your customers' addresses to fit it to your trade, and to test it.";
    }
    const gpm::CatchmentCalibration& found = *market.calibration;
    const std::string fitted = phrase("The rule is fitted to the customers of {} of the outlets.", found.outlets);
    if (!gpm::known(found.common_part))
        return fitted + " They are too few to test it, which takes two outlets and ten customers of one.";
    return phrase(
        "{} At outlets that were left out of the fit, it puts {} of the customers in the right part of their "
        "catchment, against {} for the default rule. With few customers those parts are large and easy to hit, so "
        "expect less for small areas.",
        fitted, percent(found.common_part), percent(found.common_part_before));
}

std::string range_doubt(const ShownCatchments& market) {
    if (!market.is_range_given) return {};
    const gpm::Values& people = market.population.in_area().people;
    double unserved = 0;
    for (Index k = 0; k < people.size(); ++k)
        unserved += market.now.purchases.per_head[k] < market.now.area.per_head() / 20 ? people[k] : 0;
    if (unserved <= 0.25 * market.now.area.people) return {};
    return phrase(
        "At this range, {} of the area's people buy next to nothing. If they use outlets that the data lack, leave "
        "them out with a trading area (MASK). Otherwise the range is too short: set CATCHMENT_RANGE to half of a "
        "typical customer's trip.",
        percent(unserved / market.now.area.people));
}

std::string balance_sentence(const ShownCatchments& market) {
    const SpreadSales& spread = market.now;
    const auto part = [&](double sales) { return phrase("{} ({})", sales, percent(sales / spread.sold)); };
    gpm::Labels sentences{phrase(market.shares_are_guesses()
                                     ? "If the rivals without known sales sold like the other outlets, all would sell "
                                       "{}. That is a guess, and may be off many times over."
                                     : "The outlets sell {} in all.",
                                 spread.sold)};
    if (market.forecast_sales > 0)
        sentences.push_back(
            phrase("Of that, {} is a forecast for outlets without known sales.", part(market.forecast_sales)));
    sentences.push_back(phrase("Of the total, {} falls outside the area.", part(spread.outside_area())));
    if (gpm::known(spread.in_zones))
        sentences.push_back(phrase("Another {} falls in the area, but in no zone.", part(spread.outside_zones())));
    return joined(sentences, " ");
}

std::string catchment_report(const ShownCatchments& market, const gpm::Labels& warnings) {
    Page page(phrase("Catchments: {}", market.model.provenance.volume_field),
              "Each outlet's sales are spread over the people around it.");
    page.banner(market_headline(market));
    const std::string doubt = range_doubt(market);
    std::vector<Finding> findings{
        {doubt.empty() ? Tone::plain : Tone::bad, "How far do people go?", range_sentence(market) + ' ' + doubt},
        {Tone::plain, "Do the sales add up?", balance_sentence(market)},
        {Tone::caution, "How sure is this?",
         evidence_sentence(market) +
             " It assumes that customers come from home, which is wrong in a centre full of commuters."}};
    if (market.before) {
        const Finding trust = verdict(market.model.fit);
        findings.push_back({trust.tone, trust.heading + '.', trust.text});
    }
    page.findings(findings);
    add_market_maps(page, market);
    add_owner_shares(page, market);
    add_zones(page, market);
    if (!warnings.empty()) {
        page.heading("What not to trust");
        page.list(warnings);
    }
    return page.html();
}

}  // namespace potential
