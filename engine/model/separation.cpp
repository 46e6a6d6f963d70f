#include "model/separation.h"

#include "linalg/strip_kernels.h"

namespace gpm {
namespace {

Streets::Router::End end_of(const Competitor& competitor) {
    return {competitor.place, competitor.access};
}

}  // namespace

Points places_of(std::span<const Competitor> competitors) {
    Points places(competitors.size());
    for (Index i = 0; i < places.size(); ++i) places[i] = competitors[i].place;
    return places;
}

Competitors placed(Competitors competitors, const Points& places, const Streets* streets) {
    for (Index i = 0; i < competitors.size(); ++i) competitors[i].place = places[i];
    if (streets == nullptr) return competitors;
    const std::vector<Access> accesses = streets->router().accesses(places);
    for (Index i = 0; i < competitors.size(); ++i) competitors[i].access = accesses[i];
    return competitors;
}

double separation(const Competitor& target, const Competitor& source, double reach) {
    if (target.access.router == nullptr) return distance(target.place, source.place) / speed_ratio(source);
    double way = 0;
    target.access.router->ways<double>(std::array{end_of(target)}, std::array{end_of(source)}, reach, 0, {&way, 1});
    return way;
}

template <class T>
void separations(std::span<const Competitor> targets, std::span<const Competitor> sources, double reach,
                 std::span<T> out, bool recur) {
    const Streets::Router* router = targets[0].access.router;
    if (router == nullptr) return kernels::distances<T>(places_of(targets), places_of(sources), {}, out);
    std::fill_n(out.begin(), sources.size() * kernels::strip, T{0});
    const auto method = recur ? &Streets::Router::recurring_ways<T> : &Streets::Router::ways<T>;
    (router->*method)(each(targets, end_of), each(sources, end_of), reach, kernels::strip, out);
}

template void separations(std::span<const Competitor>, std::span<const Competitor>, double, std::span<float>, bool);
template void separations(std::span<const Competitor>, std::span<const Competitor>, double, std::span<double>, bool);

Values separations_from(const Competitor& source, std::span<const Competitor> targets, double reach) {
    Values ways(kernels::round_up(targets.size(), kernels::strip));
    for (Index first = 0; first < targets.size(); first += kernels::strip)
        separations<double>(targets.subspan(first, std::min(kernels::strip, targets.size() - first)), {&source, 1},
                            reach, {&ways[first], kernels::strip});
    ways.resize(targets.size());
    return ways;
}

}  // namespace gpm
