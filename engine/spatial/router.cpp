#include "spatial/router.h"

#include "base/parallel.h"
#include "base/tuning.h"
#include "spatial/geometry.h"

namespace gpm {
namespace {

/// Lengths are never negative, so their bits order as they do. Compilers choose among integers without a branch.
template <class T>
void copy_within(std::span<const float> ways, double reach, T* out) {
    const auto limit = std::bit_cast<std::int32_t>(static_cast<float>(std::min(reach, PathLengths::longest)));
    const auto beyond = std::bit_cast<std::int32_t>(static_cast<float>(out_of_reach));
    for (Index i = 0; i < ways.size(); ++i) {
        const auto bits = std::bit_cast<std::int32_t>(ways[i]);
        out[i] = std::bit_cast<float>(bits <= limit ? bits : beyond);
    }
}

}  // namespace

struct Streets::Router::Search {
    mutable std::mutex mutex;
    mutable std::shared_ptr<const PathLengths> lengths;
};

struct Streets::Router::Table {
    Points places;  // The targets, and then the sources.
    mutable std::mutex mutex;
    mutable double reach = -1;
    mutable std::vector<float> ways;
};

Streets::Router::Router(StreetGraph graph, const Progress& progress, std::shared_ptr<const Known> known)
    : graph_(std::move(graph)),
      tree_(std::exchange(graph_.segments, {})),
      fragments_(std::exchange(graph_.fragments, {})),
      finder_(graph_),
      progress_(progress.silent()),
      known_(std::move(known)),
      searches_(max_street_table),
      tables_(tuning::thresholds.held * sizeof(double)) {}

std::vector<Access> Streets::Router::accesses(const Points& places) const {
    std::vector<Access> all(places.size());
    parallel_runs(places.size(), 1024, [&](Index begin, Index end) {
        progress_.check();
        for (Index i = begin; i < end; ++i) {
            const Foot foot = tree_.nearest(places[i]);
            const StreetGraph::Span& span = graph_.spans[foot.segment];
            all[i] = {this, span.edge, std::lerp(span.begin, span.end, static_cast<float>(foot.share)),
                      static_cast<float>(foot.metres)};
        }
    });
    return all;
}

std::shared_ptr<const PathLengths> Streets::Router::searched(const Access& from, double reach, bool wait) const {
    const std::pair key(from.edge, from.along);
    std::shared_ptr<const Search> search = searches_.find(key);
    if (!search) search = searches_.keep(key, std::make_shared<Search>(), summary().junctions);
    const auto lock = wait ? std::unique_lock(search->mutex) : std::unique_lock(search->mutex, std::try_to_lock);
    if (!lock) return nullptr;
    if (!search->lengths || search->lengths->radius() < reach) {
        progress_.check();
        // Growing by a share keeps the cost of all the searches from here near that of the last.
        const double radius = std::max(reach, search->lengths ? 1.3 * search->lengths->radius() : 0);
        search->lengths = std::make_shared<PathLengths>(finder_.search(graph_.edges[from.edge], from.along, radius));
    }
    return search->lengths;
}

template <class T>
void Streets::Router::ways(std::span<const End> targets, std::span<const End> sources, double reach, Index step,
                           std::span<T> out) const {
    reach = std::min(reach, PathLengths::longest);

    const Index count = targets.size();
    // Side by side, so that the loops over them need no branch.
    std::vector<StreetGraph::Number> numbers(count);
    std::vector<StreetGraph::Edge> edges(count);
    std::vector<float> alongs(count), walks(count), found(count);
    Box box;
    for (Index i = 0; i < count; ++i) {
        const Access& to = targets[i].access;
        numbers[i] = to.edge, edges[i] = graph_.edges[to.edge], alongs[i] = to.along, walks[i] = to.walk;
        box.include(targets[i].place);
    }
    const float longest_walk = count == 0 ? 0 : std::ranges::max(walks);
    const auto fill = [&](Index j, bool wait) {
        const End& source = sources[j];
        const double gap = box.gap(source.place);
        if (gap > 1.001 * reach * speed_ratio()) {
            std::fill_n(&out[j * step], targets.size(), static_cast<T>(out_of_reach));
            return true;
        }
        const std::shared_ptr<const PathLengths> lengths = searched(source.access, reach, wait);
        if (!lengths) return false;
        const PathLengths& to = *lengths;
        const Access from = source.access;
        for (Index i = 0; i < count; ++i)
            found[i] = std::min(to[edges[i].from] + alongs[i], to[edges[i].to] + edges[i].length - alongs[i]);
        for (Index i = 0; i < count; ++i) {
            if (numbers[i] == from.edge) found[i] = std::min(found[i], std::abs(alongs[i] - from.along));
            found[i] += walks[i] + from.walk;
        }
        for (Index i = 0; gap <= longest_walk + from.walk && i < count; ++i) {
            if (squared_distance(targets[i].place, source.place) <= square(walks[i] + from.walk))
                found[i] = static_cast<float>(distance(targets[i].place, source.place));
        }
        copy_within(found, reach, &out[j * step]);
        return true;
    };
    // Threads at neighbouring places need the same searches. They share the work by passing over those under way.
    for (const Index j : where(sources.size(), [&](Index k) { return !fill(k, false); })) fill(j, true);
}

template <class T>
void Streets::Router::recurring_ways(std::span<const End> targets, std::span<const End> sources, double reach,
                                     Index step, std::span<T> out) const {
    Points places = each(targets, &End::place);
    append(places, each(sources, &End::place));
    const Index count = targets.size();
    const std::size_t key = count + std::hash<std::string_view>()(
                                        {reinterpret_cast<const char*>(places.data()), sizeof(Point) * places.size()});
    std::shared_ptr<const Table> table = tables_.find(key);
    if (!table) {
        auto fresh = std::make_shared<Table>();
        fresh->places = places;
        fresh->ways.resize(count * sources.size());
        table = tables_.keep(key, fresh, sizeof(float) * fresh->ways.size() + sizeof(Point) * places.size());
    }
    if (table->places != places) return ways(targets, sources, reach, step, out);
    const std::lock_guard lock(table->mutex);
    if (table->reach < reach) {
        // An optimiser's ranges creep up, so a table that must grow takes a margin.
        const double farther = table->reach < 0 ? reach : 1.1 * reach;
        ways<float>(targets, sources, farther, count, table->ways);
        table->reach = farther;
    }
    for (Index j = 0; j < sources.size(); ++j) copy_within({&table->ways[j * count], count}, reach, &out[j * step]);
}

template void Streets::Router::recurring_ways(std::span<const End>, std::span<const End>, double, Index,
                                              std::span<float>) const;
template void Streets::Router::recurring_ways(std::span<const End>, std::span<const End>, double, Index,
                                              std::span<double>) const;
template void Streets::Router::ways(std::span<const End>, std::span<const End>, double, Index, std::span<float>) const;
template void Streets::Router::ways(std::span<const End>, std::span<const End>, double, Index, std::span<double>) const;

Streets::Streets(const StreetLines& lines, double speed, const Progress& progress, std::shared_ptr<const Known> known)
    : router_(std::make_unique<Router>(street_graph(lines, speed, progress), progress, std::move(known))) {}

Streets::~Streets() = default;

const Streets::Summary& Streets::summary() const {
    return router_->summary();
}

void Streets::check_size(const Points& places) const {
    const Index count = distinct(places).places.size();
    if (count * summary().junctions <= max_street_table) return;
    throw Error("Streets with " + std::to_string(summary().junctions) + " junctions allow outlets at " +
                std::to_string(max_street_table / summary().junctions) + " places, but these are at " +
                std::to_string(count) + ". Leave out the smallest streets, or work on one region at a time.");
}

Values Streets::walks(const Points& places) const {
    return each(router_->accesses(places), [](const Access& access) -> double { return access.walk; });
}

Values Streets::fragment_walks(const Points& places) const {
    return each(places, [&](const Point& place) { return router_->fragments().nearest(place).metres; });
}

Values Streets::distances(const Point& from, const Points& to) const {
    const std::vector<Access> accesses = router_->accesses(to);
    const auto targets = each(first_indices(to.size()), [&](Index i) { return Router::End{to[i], accesses[i]}; });
    const Router::End source{from, router_->accesses({from})[0]};
    Values ways(to.size());
    router_->ways<double>(targets, {&source, 1}, infinity, 0, ways);
    std::replace(ways.begin(), ways.end(), out_of_reach, infinity);
    return ways;
}

}  // namespace gpm
