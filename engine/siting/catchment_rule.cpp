#include "siting/catchment_rule.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "linalg/dense.h"
#include "linalg/strip_kernels.h"
#include "spatial/nearest.h"

namespace gpm {
namespace {

constexpr double outlets_in_reach = 3;
/// Those who live farther than this many spacings from every outlet do not count towards the average outlet's people.
constexpr double served_spacings = 5;
/// In reaches.
constexpr double longest_cutoff = 40;
constexpr double least_supply = 0.01;
constexpr double group_width = 0.35;

Index smallest_group(const Sellers& sellers, const Residents& residents) {
    return residents.places.size() / std::max<Index>(60'000, 40 * sellers.places.size()) + 1;
}

}  // namespace

double cutoff_of(const CatchmentRule& rule, double reach) {
    return reach * std::min(longest_cutoff, rule.scale * (std::pow(13, 5 / rule.power) - 1));
}

void to_draws(const CatchmentRule& rule, double reach, std::span<double> ways) {
    const double per_metre = 1 / (rule.scale * reach);
    const double last = std::log1p(cutoff_of(rule, reach) * per_metre);
    for (double& way : ways) way *= per_metre;
    kernels::logarithms_1p(ways);
    // The kernel takes no minus infinity, so a way beyond the cutoff gets a weight that no other can have.
    constexpr double nothing = -300;
    for (double& value : ways) value = value <= last ? -rule.power * value : nothing;
    kernels::exponentials(ways);
    for (double& value : ways) value = value < 1e-100 ? 0 : value;
}

void to_balance_factors(const CatchmentRule& rule, std::span<double> supplies) {
    for (double& supply : supplies) supply = std::max(supply, least_supply) - 1;
    kernels::logarithms_1p(supplies);
    for (double& value : supplies) value *= -rule.balance;
    kernels::exponentials(supplies);
}

GroupedMarket::GroupedMarket(const Sellers& sellers, const Residents& residents, const CatchmentRule& rule, Use use,
                             const Streets* streets, const Progress& progress)
    : sales_(sellers.sales),
      outlets_(at_places(sellers.places, streets)),
      progress_(progress.silent()),
      tree_(residents.places, smallest_group(sellers, residents)),
      people_(tree_.nodes().size()),
      reaches_(outlets_.size()),
      views_(outlets_.size()) {
    if (!(sum(residents.people) > 0)) throw Error("Nobody lives around the outlets.");
    Points middles = each(tree_.nodes(), [](const BoxTree::Node& node) { return node.box.centre(); });
    for (const Index leaf : tree_.leaves())
        people_[leaf] = sum(pick(residents.people, tree_.members(tree_.nodes()[leaf])));
    add_up(people_);
    beyond_ = each(tree_.leaves(), [&](Index leaf) {
        const Indices members = tree_.members(tree_.nodes()[leaf]);
        return sum(pick(residents.people,
                        among(members, [&](Index c) { return !residents.beyond.empty() && residents.beyond[c]; })));
    });
    for (Index axis = 0; axis < 3; ++axis) {
        Values moments(people_.size());
        for (const Index leaf : tree_.leaves()) {
            for (const Index c : tree_.members(tree_.nodes()[leaf]))
                moments[leaf] += residents.people[c] * residents.places[c][axis];
        }
        add_up(moments);
        for (Index g = 0; g < middles.size(); ++g)
            middles[g][axis] = people_[g] > 0 ? moments[g] / people_[g] : middles[g][axis];
    }
    middles_ = at_places(middles, streets);

    const double usual = spacing(sellers.places);
    const double apart = usual > 0 ? usual : std::max(1.0, tree_.nodes()[0].box.diagonal() / 4);
    const double served = people_served(apart);
    const double wanted = std::min(outlets_in_reach * served / real(outlets_.size()), 0.999 * served);
    parallel_for(outlets_.size(), progress.part(0, 0.4),
                 [&](Index j) { reaches_[j] = std::max(1.0, radius_holding(j, wanted, 2 * apart)); });
    const double typical = median(reaches_);
    parallel_for(outlets_.size(), progress.part(0.4, 1), [&](Index j) {
        const double reach = reaches_[j] = std::sqrt(reaches_[j] * typical);
        if (use == any_rule) views_[j] = view_from(j, longest_cutoff * reach, 0.05 * reach);
        if (use == one_rule && rule.balance > 0)
            views_[j] = view_from(j, cutoff_of(rule, reach), 5 * rule.scale / rule.power * reach);
    });
}

void GroupedMarket::add_up(Values& values) const {
    for (Index g = values.size(); g-- > 0;) {
        const BoxTree::Node& node = tree_.nodes()[g];
        if (node.left != 0) values[g] = values[node.left] + values[node.right];
    }
}

double GroupedMarket::people_served(double spacing) const {
    const Nearest nearest(places_of(outlets_));
    const double served = sum(pick(people_, among(tree_.leaves(), [&](Index leaf) {
                                       return nearest.distance_from(middle(leaf)) <= served_spacings * spacing;
                                   })));
    return served > 0 ? served : people_[0];
}

GroupedMarket::View GroupedMarket::view_from(Index outlet, double radius, double detail) const {
    View seen;
    const Competitor& source = outlets_[outlet];
    for (Indices pending{0}; !pending.empty();) {
        const Index g = pending.back();
        pending.pop_back();
        const BoxTree::Node& node = tree_.nodes()[g];
        const double gap = node.box.gap(source.place);
        if (gap > radius * speed_ratio(source) || people_[g] == 0) continue;
        if (node.left == 0 || node.box.diagonal() <= group_width * (gap + detail)) {
            seen.groups.push_back(g);
        } else {
            pending.insert(pending.end(), {node.right, node.left});
        }
    }
    seen.ways = separations_from(source, pick(middles_, seen.groups), radius);
    return seen;
}

double GroupedMarket::radius_holding(Index outlet, double people, double first_guess) const {
    const Box& all = tree_.nodes()[0].box;
    const double farthest = 4 * (all.gap(outlets_[outlet].place) + all.diagonal());
    for (double radius = first_guess;; radius *= 2) {
        const View seen = view_from(outlet, radius, 0);
        double held = 0;
        double last = 0;
        for (const Index k : descending(each(seen.ways, std::negate()))) {
            if (seen.ways[k] > radius) break;
            const double more = people_[seen.groups[k]];
            if (held + more >= people) return std::lerp(last, seen.ways[k], (people - held) / more);
            held += more;
            last = seen.ways[k];
        }
        if (radius > farthest) return last;
    }
}

Index GroupedMarket::group_at(const Point& place) const {
    const std::vector<BoxTree::Node>& nodes = tree_.nodes();
    Index g = 0;
    while (nodes[g].left != 0)
        g = nodes[nodes[g].left].box.gap(place) <= nodes[nodes[g].right].box.gap(place) ? nodes[g].left
                                                                                        : nodes[g].right;
    return g;
}

GroupedMarket::Flows GroupedMarket::flows(const CatchmentRule& rule, Index turns, const Supply& start) const {
    const Index count = outlets_.size();
    Flows result{start, people_, each(views_, &View::ways), Values(count)};
    parallel_for(count, progress_, [&](Index j) { to_draws(rule, reaches_[j], result.draws[j]); });
    const auto find_totals = [&] {
        parallel_runs(count, 64, [&](Index begin, Index end) {
            for (Index j = begin; j < end; ++j) {
                double total = 0;
                for (Index k = 0; k < result.draws[j].size(); ++k)
                    total += result.draws[j][k] * result.people[views_[j].groups[k]];
                result.totals[j] = total;
            }
        });
    };
    find_totals();
    for (Index turn = 0; turn < turns && rule.balance > 0 && sum(sales_) > 0; ++turn) {
        progress_.check();
        if (turn > 0 || start.empty())
            result.supply = each(first_indices(count),
                                 [&](Index j) { return result.totals[j] > 0 ? sales_[j] / result.totals[j] : 0; });
        Values supplies(people_.size());
        for (Index j = 0; j < count; ++j) {
            for (Index k = 0; k < result.draws[j].size(); ++k)
                supplies[views_[j].groups[k]] += result.supply[j] * result.draws[j][k];
        }
        for (Index g = 0; g < supplies.size(); ++g) {
            const BoxTree::Node& node = tree_.nodes()[g];
            if (node.left != 0) supplies[node.left] += supplies[g], supplies[node.right] += supplies[g];
        }
        arma::vec at_leaves = pick(supplies, tree_.leaves());
        const arma::vec bought = at_leaves % arma::vec(pick(result.people, tree_.leaves()));
        const double typical = arma::dot(bought, at_leaves) / arma::accu(bought);
        if (!(typical > 0)) break;
        at_leaves /= typical;
        for (double& one : result.supply) one /= typical;
        to_balance_factors(rule, at_leaves);
        for (Index k = 0; k < beyond_.size(); ++k) {
            const Index leaf = tree_.leaves()[k];
            result.people[leaf] =
                (people_[leaf] - beyond_[k]) * at_leaves[k] + beyond_[k] * factor_beyond(at_leaves[k]);
        }
        add_up(result.people);
        find_totals();
    }
    return result;
}

}  // namespace gpm
