#include "spatial/street_graph.h"

#include <boost/pending/disjoint_sets.hpp>
#include <boost/property_map/property_map.hpp>

#include "base/parallel.h"
#include "base/statistics.h"
#include "spatial/geometry.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// In metres. Vertices this near are one: much more would join the decks of a bridge.
constexpr double weld_radius = 0.25;
/// An end that is this near a line touches it.
constexpr double touch_radius = 1;
/// A part of the network is no fragment if it has this share of the longest one's length or of the most junctions that
/// any has, or if it is longer than these metres.
constexpr double fragment_share = 0.05;
constexpr double longest_fragment = 50'000;
constexpr Index links_sampled = 4'000;

/// Segments between numbered vertices. Those of one line follow each other.
struct Drawing {
    struct Link {
        Index from = 0;
        Index to = 0;
        double speed = 0;
        bool is_limited = false;

        bool has_speed() const { return speed >= 0.01 && speed <= max_street_speed; }
    };

    Points vertices;
    std::vector<Link> links;
    Indices line_ends;

    double metres(const Link& link) const { return distance(vertices[link.from], vertices[link.to]); }
    SegmentTree::Segment segment(const Link& link) const { return {vertices[link.from], vertices[link.to]}; }
    std::vector<SegmentTree::Segment> segments() const {
        return each(links, [&](const Link& link) { return segment(link); });
    }
    Indices degrees() const {
        Indices counts(vertices.size());
        for (const Link& link : links) {
            ++counts[link.from];
            ++counts[link.to];
        }
        return counts;
    }
};

/// For each place, the one that stands for it. No chain of near places is drawn together.
Indices welded(const Points& places, const Progress& progress) {
    const Nearest nearest(places);
    Indices kept(places.size(), places.size());
    for (Index i = 0; i < places.size(); ++i) {
        if (i % 65'536 == 0) progress.check();
        if (kept[i] < places.size()) continue;
        for (const Neighbour& near : nearest.within(places[i], weld_radius))
            kept[near.index] = std::min(kept[near.index], i);
    }
    return kept;
}

Drawing drawing_of(const StreetLines& lines, const Progress& progress) {
    DistinctPlaces apart = distinct(lines.vertices);
    const Indices vertex = pick(welded(apart.places, progress), apart.of);
    Drawing drawing{std::move(apart.places)};
    for (Index line = 0, first = 0; line < lines.sizes.size(); first += lines.sizes[line++]) {
        if (lines.sizes[line] < 2) continue;
        const Index last = first + lines.sizes[line] - 1;
        const double speed = lines.speeds.empty() ? 0 : lines.speeds[line];
        const bool is_limited = !lines.limited_access.empty() && lines.limited_access[line];
        for (Index k = first; k < last; ++k) {
            if (vertex[k] != vertex[k + 1]) drawing.links.push_back({vertex[k], vertex[k + 1], speed, is_limited});
        }
        drawing.line_ends.insert(drawing.line_ends.end(), {vertex[first], vertex[last]});
    }
    return drawing;
}

/// Leads each link through the line ends that touch it and are no junction yet. A street that ends above a
/// tunnel does not meet it.
void join_ends(Drawing& drawing, const SegmentTree& tree, const Progress& progress) {
    const Indices degrees = drawing.degrees();
    const Indices loose = ascending_set(among(drawing.line_ends, [&](Index v) { return degrees[v] <= 2; }));
    std::vector<bool> is_limited(degrees.size());
    for (const Drawing::Link& link : drawing.links) {
        if (link.is_limited) is_limited[link.from] = is_limited[link.to] = true;
    }
    std::vector<std::tuple<Index, double, Index>> touches;  // The link, how far along it, and the end.
    for (const Index end : loose) {
        if (end % 1024 == 0) progress.check();
        for (const Foot& foot : tree.within(drawing.vertices[end], touch_radius)) {
            const Drawing::Link& link = drawing.links[foot.segment];
            if (link.from != end && link.to != end && (!link.is_limited || is_limited[end]))
                touches.emplace_back(foot.segment, foot.share, end);
        }
    }
    std::sort(touches.begin(), touches.end());
    std::vector<Drawing::Link> links;
    auto touch = touches.begin();
    for (Index k = 0; k < drawing.links.size(); ++k) {
        Drawing::Link rest = drawing.links[k];
        for (; touch != touches.end() && std::get<0>(*touch) == k; ++touch) {
            links.push_back({rest.from, std::get<2>(*touch), rest.speed, rest.is_limited});
            rest.from = links.back().to;
        }
        links.push_back(rest);
    }
    drawing.links = std::move(links);
}

/// How often links cross with no vertex, from a sample. A line's end that overshoots by less than a touch is none.
double count_crossings(const Drawing& drawing, const SegmentTree& tree, const Progress& progress) {
    const Indices sample = spread_over(drawing.links.size(), std::min(drawing.links.size(), links_sampled));
    const auto is_open = [&](Index k) { return !drawing.links[k].is_limited; };
    Index count = 0;
    for (const Index k : among(sample, is_open)) {
        progress.check();
        count += among(tree.crossing(drawing.segment(drawing.links[k]), touch_radius), is_open).size();
    }
    // Each is seen from both of its links.
    return real(count) * real(drawing.links.size()) / real(sample.size()) / 2;
}

/// Returns Summary::crossing_share.
double make_junctions(Drawing& drawing, const Progress& progress) {
    const SegmentTree tree(drawing.segments());
    const double crossings = count_crossings(drawing, tree, progress);
    join_ends(drawing, tree, progress);
    const Index junctions = among(drawing.degrees(), [](Index degree) { return degree > 2; }).size();
    return crossings / std::max(crossings + real(junctions), 1.0);
}

void drop_fragments(Drawing& drawing, StreetGraph& graph) {
    Indices ranks(drawing.vertices.size());
    Indices parents = first_indices(ranks.size());
    boost::disjoint_sets parts(boost::make_iterator_property_map(ranks.begin(), boost::identity_property_map()),
                               boost::make_iterator_property_map(parents.begin(), boost::identity_property_map()));
    for (const Drawing::Link& link : drawing.links) parts.union_set(link.from, link.to);
    Values lengths(drawing.vertices.size());
    for (const Drawing::Link& link : drawing.links) lengths[parts.find_set(link.from)] += drawing.metres(link);
    const Indices degrees = drawing.degrees();
    Values junctions(lengths.size());
    for (Index v = 0; v < degrees.size(); ++v) junctions[parts.find_set(v)] += degrees[v] > 2 ? 1 : 0;
    const double least_length = std::min(fragment_share * range_of(lengths).high, longest_fragment);
    const double least_junctions = std::max(fragment_share * range_of(junctions).high, 4.0);
    const auto is_fragment = [&](Index part) {
        return lengths[part] < least_length && junctions[part] < least_junctions;
    };
    const auto is_dropped = [&](const Drawing::Link& link) { return is_fragment(parts.find_set(link.from)); };
    for (const Drawing::Link& link : drawing.links) {
        if (is_dropped(link)) graph.fragments.push_back(drawing.segment(link));
    }
    std::erase_if(drawing.links, is_dropped);
    Streets::Summary& summary = graph.summary;
    for (Index part = 0; part < lengths.size(); ++part) {
        (is_fragment(part) ? summary.fragment_metres : summary.metres) += lengths[part];
        summary.parts += is_fragment(part) ? 0 : 1;
    }
}

/// By length; unknown if no link has a speed.
double median_speed(const Drawing& drawing) {
    std::vector<Drawing::Link> links = drawing.links;
    std::erase_if(links, [](const Drawing::Link& link) { return !link.has_speed(); });
    if (links.empty()) return unknown;
    std::sort(links.begin(), links.end(), [](const auto& a, const auto& b) { return a.speed < b.speed; });
    const Values lengths = each(links, [&](const Drawing::Link& link) { return drawing.metres(link); });
    return links[locate(lengths, 0.5).first].speed;
}

/// Joins the links that follow each other without a junction, which leaves a search far fewer steps.
void add_edges(const Drawing& drawing, StreetGraph& graph) {
    using Number = StreetGraph::Number;
    const Indices degrees = drawing.degrees();
    double along = 0;
    for (const Drawing::Link& link : drawing.links) {
        if (graph.edges.empty() || graph.edges.back().to != link.from || degrees[link.from] > 2) {
            graph.edges.push_back({static_cast<Number>(link.from)});
            along = 0;
        }
        const double speed_ratio = link.has_speed() ? link.speed / graph.summary.speed : 1;
        graph.speed_ratio = std::max(graph.speed_ratio, speed_ratio);
        along += drawing.metres(link) / speed_ratio;
        graph.summary.travel += drawing.metres(link) / speed_ratio;
        StreetGraph::Edge& edge = graph.edges.back();
        graph.spans.push_back({static_cast<Number>(graph.edges.size() - 1), edge.length, static_cast<float>(along)});
        edge = {edge.from, static_cast<Number>(link.to), static_cast<float>(along)};
    }
}

void number_junctions(const Points& vertices, StreetGraph& graph) {
    std::vector<bool> is_junction(vertices.size());
    for (const StreetGraph::Edge& edge : graph.edges) is_junction[edge.from] = is_junction[edge.to] = true;
    const Indices junctions = where(vertices.size(), [&](Index v) { return is_junction[v]; });
    std::vector<StreetGraph::Number> numbers(vertices.size());
    for (const Index k : curve_order(pick(vertices, junctions)))
        numbers[junctions[k]] = static_cast<StreetGraph::Number>(graph.summary.junctions++);
    for (StreetGraph::Edge& edge : graph.edges) edge = {numbers[edge.from], numbers[edge.to], edge.length};
}

void check_lines(const StreetLines& lines, double speed) {
    if (std::accumulate(lines.sizes.begin(), lines.sizes.end(), Index{0}) != lines.vertices.size() ||
        (!lines.speeds.empty() && lines.speeds.size() != lines.sizes.size()) ||
        (!lines.limited_access.empty() && lines.limited_access.size() != lines.sizes.size()))
        throw Error("The streets' lists differ in length.");
    if (lines.vertices.size() > lines.sizes.size() + max_street_segments)
        throw Error("The streets have over 5,000,000 segments, which is the limit.");
    if (!std::all_of(lines.vertices.begin(), lines.vertices.end(),
                     [](const Point& vertex) { return distance(vertex, {}) < 1e12; }))
        throw Error("A street's coordinates are not numbers, or lie far beyond the Earth.");
    if (speed <= 0 || speed > max_street_speed) throw Error("The streets' typical speed cannot be right.");
}

}  // namespace

StreetGraph street_graph(const StreetLines& lines, double speed, const Progress& progress) {
    check_lines(lines, speed);
    Drawing drawing = drawing_of(lines, progress);
    if (drawing.links.empty()) throw Error("The streets have no line of any length.");
    StreetGraph graph{{.crossing_share = make_junctions(drawing, progress)}};
    drop_fragments(drawing, graph);
    if (!lines.speeds.empty()) {
        const double median = median_speed(drawing);
        if (!(median >= 2))
            throw Error("The streets' speeds are empty, or mostly under 2 km/h. Check the speed field.");
        graph.summary.speed = known(speed) ? speed : median;
    }
    progress.check();
    add_edges(drawing, graph);
    number_junctions(drawing.vertices, graph);
    graph.segments = drawing.segments();
    // A map of motorways alone must be entered somewhere.
    const Indices open = where(drawing.links.size(), [&](Index k) { return !drawing.links[k].is_limited; });
    if (!open.empty() && open.size() < drawing.links.size()) {
        graph.segments = pick(graph.segments, open);
        graph.spans = pick(graph.spans, open);
    }
    return graph;
}

}  // namespace gpm
