#include "steps/reasons.h"

namespace potential {

void declare_comparables(Declarations& declare) {
    declare.feature_output({"OUTPUT_COMPARABLES", "Comparable outlets",
                            "Lets you check a forecast against outlets that you know. A line leads from each site to "
                            "the five of your outlets whose places are most like it, with what they really sell."},
                           Declarations::lines, Declarations::on_request);
}

void add_reason_fields(Table& table, const std::vector<gpm::Explanation>& explanations) {
    using gpm::Reasons;
    const std::vector<Reasons> reasons = list_of(explanations, &gpm::Explanation::reasons);
    table.numbers("base", list_of(reasons, &Reasons::base))
        .numbers("by_outlet", list_of(reasons, &Reasons::outlet))
        .numbers("by_demand", list_of(reasons, &Reasons::demand))
        .numbers("by_local", list_of(reasons, &Reasons::local))
        .numbers("by_rivals", list_of(reasons, &Reasons::rivals));
}

void write_comparables(const ShownNetwork& network, const gpm::Indices& rows,
                       const std::vector<gpm::Explanation>& explanations, const Crs& crs, Run& run) {
    if (!run.outputs.wants("OUTPUT_COMPARABLES")) return;
    const Coordinates places = network.metric.in_crs(network.coordinates, {}, crs);
    const Coordinates today = network.metric.in_crs(network.model.fit.outlets.coordinates, {}, crs);
    std::vector<Shape> lines;
    gpm::Indices sites;
    gpm::Indices outlets;
    gpm::Values ranks;
    for (Index k = 0; k < rows.size(); ++k) {
        double rank = 0;
        for (const Index outlet : explanations[k].comparables) {
            lines.push_back(Shape::line({places[rows[k]], today[outlet]}));
            sites.push_back(rows[k]);
            outlets.push_back(outlet);
            ranks.push_back(++rank);
        }
    }
    Table(lines, Table::lines, crs)
        .labels("site", picked(network.ids, sites))
        .integers("rank", ranks)
        .labels("outlet", picked(network.ids, outlets))
        .numbers("sales", picked(network.model.fit.outlets.volumes, outlets))
        .labels("name", picked(network.names, outlets))
        .write("OUTPUT_COMPARABLES", run, comparable_style());
}

}  // namespace potential
