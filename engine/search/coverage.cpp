#include "gpm/coverage.h"

#include "base/parallel.h"
#include "linalg/strip_kernels.h"
#include "model/separation.h"
#include "search/facility_location.h"
#include "spatial/box_tree.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

/// Candidates that may be thinned are, to about this many pairs. Along streets, each also costs a search.
constexpr double usual_pairs = 2e7;
constexpr Index usual_candidates_on_streets = 3000;

/// Places that each want an outlet within some limit.
class Homes {
public:
    Homes(const Points& places, const Values& limits, const Streets* streets)
        : tree_(places, kernels::strip),
          homes_(at_places(pick(places, tree_.order()), streets)),
          limits_(pick(limits, tree_.order())),
          widest_(tree_.nodes().size()) {
        for (Index g = widest_.size(); g-- > 0;) {
            const BoxTree::Node& node = tree_.nodes()[g];
            widest_[g] = node.left == 0 ? std::ranges::max(std::span(limits_).subspan(node.begin, node.size()))
                                        : std::max(widest_[node.left], widest_[node.right]);
        }
    }

    /// Calls `use(place, way)` for each whose limit the outlet meets.
    template <class Use>
    void visit(const Competitor& outlet, const Use& use) const {
        std::array<double, kernels::strip> ways{};
        for (Indices pending(widest_.empty() ? 0 : 1, 0); !pending.empty();) {
            const Index g = pending.back();
            pending.pop_back();
            const BoxTree::Node& node = tree_.nodes()[g];
            if (node.box.gap(outlet.place) > widest_[g] * speed_ratio(outlet)) continue;
            if (node.left != 0) {
                pending.insert(pending.end(), {node.right, node.left});
                continue;
            }
            separations<double>({&homes_[node.begin], node.size()}, {&outlet, 1}, widest_[g], ways);
            for (Index k = 0; k < node.size(); ++k) {
                if (ways.at(k) <= limits_[node.begin + k]) use(tree_.order()[node.begin + k], ways.at(k));
            }
        }
    }

private:
    BoxTree tree_;
    Competitors homes_;
    Values limits_;
    Values widest_;  // For each node.
};

/// Along streets, the search round each group of places grows until all of them have found an outlet.
Values nearest_ways(const Points& outlets, const Points& places, const Streets* streets, const Progress& progress) {
    const Nearest nearest(outlets);
    const Competitors sources = at_places(outlets, streets);
    const std::vector<Indices> groups = compact_groups(places, kernels::strip);
    Values found(places.size(), infinity);
    parallel_for(groups.size(), progress, [&](Index g) {
        const Competitors homes = at_places(pick(places, groups[g]), streets);
        const Box box = Box::around(places_of(homes));
        const auto has_all = [&] {
            return std::ranges::all_of(groups[g], [&](Index c) { return found[c] < infinity; });
        };
        for (double radius = nearest.distance_from(box.centre()) + box.diagonal() + 1; !has_all(); radius *= 2) {
            const Competitors near =
                pick(sources, each(nearest.within(box.centre(), radius * speed_ratio(sources[0]) + box.diagonal()),
                                   &Neighbour::index));
            Values ways(near.size() * kernels::strip);
            separations<double>(homes, near, radius, ways);
            for (Index k = 0; k < ways.size(); ++k) {
                const Index i = k % kernels::strip;
                if (i < homes.size() && ways[k] <= radius) found[groups[g][i]] = std::min(found[groups[g][i]], ways[k]);
            }
            if (radius > PathLengths::longest) break;
        }
    });
    return found;
}

Service service_of(Values distances, const CoverageRequest& request) {
    Service service{std::move(distances)};
    double with_way = 0;
    for (Index c = 0; c < service.distances.size(); ++c) {
        const double people = request.residents.people[c];
        if (service.distances[c] == infinity) continue;
        service.covered += service.distances[c] <= request.radius ? people : 0;
        service.mean_distance += people * service.distances[c];
        with_way += people;
    }
    service.mean_distance /= with_way;
    return service;
}

/// What each candidate would do for the people whom a new outlet can help.
class Needs {
public:
    Needs(const CoverageRequest& request, const Values& today)
        : request_(request),
          covers_(request.objective == CoverageObjective::most_people),
          places_(where(today.size(),
                        [&](Index c) {
                            return request.residents.people[c] > 0 &&
                                   (covers_ ? today[c] > request.radius : today[c] < infinity);
                        })),
          today_(pick(today, places_)),
          homes_(pick(request.residents.places, places_), covers_ ? Values(places_.size(), request.radius) : today_,
                 request.streets) {}

    Index size() const { return places_.size(); }

    std::vector<Benefits> benefits(const Indices& candidates, const Progress& progress) const {
        const Competitors sites = at_places(pick(request_.candidates, candidates), request_.streets);
        std::vector<Benefits> all(sites.size());
        parallel_for(sites.size(), progress, [&](Index s) {
            homes_.visit(sites[s], [&](Index k, double way) {
                const auto amount =
                    static_cast<float>(request_.residents.people[places_[k]] * (covers_ ? 1 : today_[k] - way));
                if (amount > 0) all[s].push_back({static_cast<std::uint32_t>(k), amount});
            });
            all[s].shrink_to_fit();
        });
        return all;
    }

    /// Throws Error if they are too many, and may not be thinned.
    Indices candidates_to_try(const Progress& progress) const {
        Indices order = curve_order(request_.candidates);
        const auto some = [&](Index count) {
            return pick(order, spread_over(order.size(), std::min(count, order.size())));
        };
        const double each_has =
            mean(each(benefits(some(100), progress.silent()), [](const Benefits& site) { return real(site.size()); }));
        if (request_.may_thin) {
            const auto affordable = static_cast<Index>(usual_pairs / std::max(each_has, 1.0));
            return some(std::max(2 * request_.count + 100, request_.streets == nullptr
                                                               ? affordable
                                                               : std::min(affordable, usual_candidates_on_streets)));
        }
        if (each_has * real(order.size()) > real(max_coverage_pairs))
            throw Error(
                "The candidates, times the cells that each would serve, are over 200,000,000. Use a larger pixel size, "
                "or fewer candidates.");
        return order;
    }

private:
    const CoverageRequest& request_;
    bool covers_;
    Indices places_;
    Values today_;
    Homes homes_;
};

}  // namespace

Coverage cover(const CoverageRequest& request, const Progress& progress) {
    const Residents& residents = request.residents;
    if (request.outlets.empty() || residents.places.size() != residents.people.size() || !(sum(residents.people) > 0))
        throw Error("Coverage needs an outlet, and people at places.");
    if (!(request.radius > 0) || request.count > max_coverage_count)
        throw Error("The reach must be above 0, and the new outlets at most 1,000.");
    Coverage result{
        .before = service_of(nearest_ways(request.outlets, residents.places, request.streets, progress.part(0, 0.3)),
                             request)};
    Values distances = result.before.distances;
    if (request.count > 0 && !request.candidates.empty()) {
        const Needs needs(request, distances);
        const Indices tried = needs.candidates_to_try(progress);
        result.candidates = tried.size();
        result.sites = pick(tried, locate_facilities(needs.benefits(tried, progress.part(0.3, 0.6)), needs.size(),
                                                     request.count, progress.part(0.6, 0.95)));
    }
    result.people.resize(result.sites.size());
    if (!result.sites.empty()) {
        const bool covers = request.objective == CoverageObjective::most_people;
        const Homes everyone(residents.places,
                             each(distances, [](double way) { return std::min(way, out_of_reach / 2); }),
                             request.streets);
        const Competitors sites = at_places(pick(request.candidates, result.sites), request.streets);
        Indices served_by(distances.size(), sites.size());
        for (Index s = 0; s < sites.size(); ++s) {
            progress.check();
            everyone.visit(sites[s], [&](Index c, double way) {
                if (covers ? way <= request.radius && distances[c] > request.radius : way < distances[c])
                    served_by[c] = s;
                distances[c] = std::min(distances[c], way);
            });
        }
        for (Index c = 0; c < distances.size(); ++c) {
            if (served_by[c] < sites.size()) result.people[served_by[c]] += residents.people[c];
        }
    }
    result.after = service_of(std::move(distances), request);
    return result;
}

std::vector<Indices> within_reach(const Points& outlets, const Points& places, double radius, const Streets* streets,
                                  const Progress& progress) {
    const Homes homes(places, Values(places.size(), radius), streets);
    const Competitors sources = at_places(outlets, streets);
    std::vector<Indices> reached(outlets.size());
    parallel_for(outlets.size(), progress,
                 [&](Index j) { homes.visit(sources[j], [&](Index c, double) { reached[j].push_back(c); }); });
    return reached;
}

}  // namespace gpm
