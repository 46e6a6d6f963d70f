#include "report/coverage_report.h"

#include "report/amounts.h"
#include "report/board.h"
#include "report/cell_map.h"

namespace potential {
namespace {

double everyone(const ShownCoverage& coverage) {
    const gpm::Values& people = coverage.request.residents.people;
    return std::accumulate(people.begin(), people.end(), 0.0);
}

std::string part_text(double people, const ShownCoverage& coverage) {
    return fixed(100 * std::max(0.0, people) / everyone(coverage), 1) + '%';
}

bool covers(const ShownCoverage& coverage) {
    return coverage.request.objective == gpm::CoverageObjective::most_people;
}

/// Counts from a raster get three digits.
Amounts people_amounts(const gpm::Values& people) {
    return {"people", people, std::vector<gpm::Interval>(people.size())};
}

void add_coverage_maps(Page& page, const ShownCoverage& coverage) {
    std::vector<bool> is_new(coverage.request.outlets.size());
    is_new.resize(coverage.outlets.size(), true);
    CellMap map(coverage.metric, coverage.grid, coverage.cells, coverage.outlets, is_new, CellMap::numbered);
    const gpm::Values& people = coverage.request.residents.people;
    const gpm::Indices all = all_of_size(people.size());
    const std::string dots = coverage.found.sites.empty() ? "Dots are today's outlets."
                                                          : "Dots are today's outlets, and numbers the new ones.";
    const double km2 = std::pow(coverage.grid.nominal_metres() / 1000, 2);
    const gpm::Values beyond = list_of(all, [&](Index c) {
        return people[c] > 0 && coverage.found.before.distances[c] > coverage.request.radius
                   ? people[c] / km2
                   : (people[c] > 0 ? 0 : gpm::unknown);
    });
    if (std::ranges::any_of(beyond, [](double density) { return density > 0; })) {
        page.heading("Who is beyond reach today");
        map.add_to(page, "The darker a place, the more people per km² live there beyond reach. " + dots, beyond,
                   Ramp::uncertainty);
    }
    page.heading(coverage.found.sites.empty() ? "The trip to the nearest outlet"
                                              : "The trip to the nearest outlet, with the new ones");
    map.add_to(page,
               phrase("The map shows the trip in {}, wherever people live. {}",
                      coverage.is_timed ? "minutes" : "metres", dots),
               list_of(all,
                       [&](Index c) {
                           const double way = coverage.found.after.distances[c];
                           return people[c] > 0 && std::isfinite(way) ? way / coverage.unit : gpm::unknown;
                       }),
               Ramp::uncertainty);
}

void add_new_sites(Page& page, const ShownCoverage& coverage) {
    const gpm::Values& people = coverage.found.people;
    const Amounts amounts = people_amounts(people);
    const double total = std::accumulate(people.begin(), people.end(), 0.0);
    const gpm::Values parts = amounts.adding_up(people, total);
    const Coordinates places = coverage.metric.in_crs(
        {coverage.outlets.end() - std::ssize(people), coverage.outlets.end()}, coverage.grid.crs, {});
    std::vector<gpm::Labels> rows;
    for (Index s = 0; s < people.size(); ++s)
        rows.push_back({shown(s + 1), coverage.site_names[s], coordinates_text(coverage.metric, places[s]),
                        amounts.cell(parts[s])});
    rows.push_back({"", "All", "", amounts.cell(total)});
    page.heading("The new outlets");
    page.paragraph(
        covers(coverage)
            ? "Each is the best to add to those before it. People whom two of them reach count for the first."
            : "Each is the best to add to those before it. One that serves fewer people can come first, if it saves "
              "them a longer trip.");
    page.table(
        {"", "Site", "Place", covers(coverage) ? "People brought within reach" : "People whose nearest it becomes"},
        rows, 3);
}

}  // namespace

std::string ShownCoverage::way_text(double metres) const {
    return is_timed ? phrase("{} minutes", metres / unit) : length_text(metres);
}

Finding coverage_today(const ShownCoverage& coverage) {
    const gpm::Service& today = coverage.found.before;
    const double all = everyone(coverage);
    const double beyond = all - today.covered > 1e-9 * all ? all - today.covered : 0;
    return {Tone::plain,
            phrase("Today, {} live over {} from an outlet", people_amounts({beyond}).text(beyond),
                   coverage.way_text(coverage.request.radius)),
            phrase("That is {} of the area's {}. The average trip to the nearest outlet is {}, {}.",
                   part_text(beyond, coverage), people_amounts({all}).text(all), coverage.way_text(today.mean_distance),
                   coverage.request.streets == nullptr ? "in a straight line" : "along the streets")};
}

Finding coverage_after(const ShownCoverage& coverage) {
    const gpm::Coverage& found = coverage.found;
    const std::string outlets =
        found.sites.size() == 1 ? "One new outlet would" : phrase("{} new outlets would", found.sites.size());
    const double more = found.after.covered - found.before.covered;
    const std::string reach =
        phrase("bring {} within reach", people_amounts(covers(coverage) ? found.people : gpm::Values{more}).text(more));
    const std::string way =
        phrase("shorten the average trip from {} to {}", coverage.way_text(found.before.mean_distance),
               coverage.way_text(found.after.mean_distance));
    return {Tone::plain, outlets + ' ' + (covers(coverage) ? reach : way),
            phrase("That would also {}, and leave {} of the people beyond reach.", covers(coverage) ? way : reach,
                   part_text(everyone(coverage) - found.after.covered, coverage))};
}

std::string coverage_report(const ShownCoverage& coverage, const gpm::Labels& warnings) {
    const bool has_sites = !coverage.found.sites.empty();
    Page page(
        "Who is within reach of an outlet",
        joined(
            {phrase("Outlets today: {}.", coverage.request.outlets.size()),
             coverage.is_timed ? phrase("On a typical street, people go at {} km/h.", coverage.unit * 60 / 1000) : ""},
            " "));
    page.banner(has_sites ? coverage_after(coverage) : coverage_today(coverage));
    if (has_sites) {
        Finding today = coverage_today(coverage);
        today.heading += '.';
        page.findings({today});
    }
    add_coverage_maps(page, coverage);
    if (has_sites) add_new_sites(page, coverage);
    gpm::Labels doubts = warnings;
    doubts.insert(doubts.end(), {"Everyone is taken to use the nearest outlet, however full it is.",
                                 "People at the area's edge may have an outlet beyond it, which the data lack.",
                                 phrase("People are counted at the middle of their cell, and the cells are {} wide.",
                                        length_text(coverage.grid.nominal_metres()))});
    page.heading("What not to trust");
    page.list(doubts);
    return page.html();
}

}  // namespace potential
