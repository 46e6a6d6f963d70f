// Outlet j's sales y are spread over the people P at the places c around it:
//
//     flow_jc = a_j P_c f_jc        a_j = y_j / sum over c of P_c f_jc
//
// So the flows add up to the sales. The shares at a place are a Huff model's with the attractiveness a, and the sum of
// a_j f_jc, the sales per head, is the index of a two-step floating catchment area.
#include "gpm/catchments.h"

#include "base/parallel.h"
#include "gpm/parameters.h"
#include "model/competition.h"

namespace gpm {
namespace {

/// On an even plain, the people beyond this many fades would hold under 1e-4 of the sales.
constexpr double catchment_fades = 12;
/// Near places whose sellers are looked up together.
constexpr Index places_per_run = 8 * kernels::strip;

/// To one outlet from a place, or to one of several from some places.
struct Flow {
    double amount = 0;
    Index index = 0;
};

Competitors at_places(const Points& places, const Streets* streets) {
    return placed(Competitors(places.size()), places, streets);
}

/// The largest flows that add up to the share of the total.
Indices largest_flows(std::vector<Flow> flows, double total, double share) {
    // Those below this cannot hold more than what is left out.
    const double least = (1 - share) * total / real(flows.size());
    std::erase_if(flows, [&](const Flow& flow) { return flow.amount < least; });
    std::sort(flows.begin(), flows.end(), [](const Flow& a, const Flow& b) {
        return std::pair(-a.amount, a.index) < std::pair(-b.amount, b.index);
    });
    Indices places;
    for (double held = 0; places.size() < flows.size() && held < share * total;) {
        held += flows[places.size()].amount;
        places.push_back(flows[places.size()].index);
    }
    return places;
}

void add_overlaps(const Labels& owners, const Values& people, std::vector<Catchment>& catchments) {
    std::map<std::string, Indices> by_owner;
    for (Index j = 0; j < owners.size(); ++j) by_owner[owners[j]].push_back(j);
    Indices covers(people.size());
    for (const auto& [owner, outlets] : by_owner) {
        for (const Index j : outlets) {
            for (const Index c : catchments[j].places) covers[c] += owner.empty() ? 0 : 1;
        }
        for (const Index j : outlets) {
            Catchment& one = catchments[j];
            one.own_overlap = sum(pick(people, among(one.places, [&](Index c) { return covers[c] > 1; }))) / one.people;
        }
        for (const Index j : outlets) {
            for (const Index c : catchments[j].places) covers[c] = 0;
        }
    }
}

}  // namespace

double CatchmentRange::reach(const Streets* streets) const {
    return fade_distance(decay, catchment_fades) * (streets == nullptr ? 1 : streets->router().stride());
}

CatchmentRange catchment_range(const Fit& fit, std::optional<double> given) {
    using Source = CatchmentRange::Source;
    if (given) return {Source::given, {*given}};
    // Where other owners' outlets weigh less, the range is that of an owner's network, not of its customers' trips.
    const Decay& decay = fit.estimate.decay;
    if (fit.interacts() && decay.rival_weight == 1) return {Source::competition, {decay.range, decay.shape}};
    for (Index c = 0; c < fit.forms.size(); ++c) {
        if (fit.forms[c].bandwidth > 0) return {Source::smoothing, {fit.forms[c].bandwidth}, c};
    }
    return {Source::spacing, {fit.spacing / 2}};
}

struct Catchments::State {
    Sellers sellers;
    Decay decay;
    const Streets* streets;
    Progress progress;
    Competitors outlets = at_places(sellers.places, streets);
    BoxTree outlet_tree{sellers.places, 4};
    double reach = fade_distance(decay, catchment_fades);
    double straight_reach = CatchmentRange{.decay = decay}.reach(streets);
    Values attractiveness = Values(outlets.size());
    std::vector<Catchment> catchments = std::vector<Catchment>(outlets.size());

    void spread(const Residents& residents, double share, const Progress& watcher) {
        const BoxTree tree(residents.places, kernels::strip);
        const Competitors homes = at_places(pick(residents.places, tree.order()), streets);
        parallel_for(outlets.size(), watcher, [&](Index j) {
            std::vector<Flow> flows;
            double total = 0;
            for (const Index leaf : tree.leaves_near({outlets[j].place, outlets[j].place}, straight_reach)) {
                const BoxTree::Node& node = tree.nodes()[leaf];
                const Values f = distance_weights(decay, {&homes[node.begin], node.size()}, {&outlets[j], 1}, reach);
                for (Index k = 0; k < node.size(); ++k) {
                    const Index c = tree.order()[node.begin + k];
                    if (f[k] * residents.people[c] > 0) flows.push_back({f[k] * residents.people[c], c});
                    total += f[k] * residents.people[c];
                }
            }
            if (flows.empty()) return;
            attractiveness[j] = sellers.sales[j] / total;
            catchments[j].places = largest_flows(std::move(flows), total, share);
            catchments[j].people = sum(pick(residents.people, catchments[j].places));
        });
        add_overlaps(sellers.owners, residents.people, catchments);
    }

    /// Fills in the lists at these places, and returns what each seller within reach sells there.
    std::vector<Flow> serve(const Residents& some, const Indices& run, Purchases& purchases) const {
        const Points places = pick(some.places, run);
        const Competitors homes = at_places(places, streets);
        Indices near;
        for (const Index leaf : outlet_tree.leaves_near(Box::around(places), straight_reach))
            append(near, outlet_tree.members(outlet_tree.nodes()[leaf]));
        const Competitors sources = pick(outlets, near);
        std::vector<Flow> sold = each(near, [](Index j) { return Flow{0, j}; });
        for (Index first = 0; first < run.size() && !near.empty(); first += kernels::strip) {
            const Index count = std::min(kernels::strip, run.size() - first);
            const Values f = distance_weights(decay, {&homes[first], count}, sources, reach);
            for (Index n = 0; n < near.size(); ++n) {
                const double own = sellers.own[near[n]] ? 1 : 0;
                for (Index k = 0; k < count; ++k) {
                    const Index c = run[first + k];
                    const double per_head = attractiveness[near[n]] * f[n * kernels::strip + k];
                    purchases.per_head[c] += per_head;
                    purchases.own_per_head[c] += own * per_head;
                    sold[n].amount += per_head * some.people[c];
                }
            }
        }
        return sold;
    }
};

Catchments::Catchments(const Sellers& sellers, const Residents& residents, const Decay& decay, const Streets* streets,
                       double share, const Progress& progress) {
    const Index count = sellers.places.size();
    if (sellers.sales.size() != count || sellers.owners.size() != count || sellers.own.size() != count ||
        residents.people.size() != residents.places.size())
        throw Error("The lists of outlets or of people differ in length.");
    if (!(decay.range > 0 && share > 0 && share <= 1))
        throw Error("A catchment's range must be above 0, and its share above 0 and at most 1.");
    auto state = std::make_unique<State>(State{sellers, decay, streets, progress.silent()});
    state->spread(residents, share, progress);
    state_ = std::move(state);
}

Catchments::~Catchments() = default;

const std::vector<Catchment>& Catchments::all() const {
    return state_->catchments;
}

Purchases Catchments::purchases(const Residents& some) const {
    Purchases result{Values(some.places.size()), Values(some.places.size())};
    const std::vector<Indices> runs = compact_groups(some.places, places_per_run);
    std::vector<std::vector<Flow>> sold(runs.size());
    parallel_for(runs.size(), state_->progress, [&](Index r) { sold[r] = state_->serve(some, runs[r], result); });
    for (const std::vector<Flow>& of_run : sold) {
        for (const auto& [amount, seller] : of_run) {
            if (amount > 0) result.by_owner[state_->sellers.owners[seller]] += amount;
            result.total += amount;
            result.own += state_->sellers.own[seller] ? amount : 0;
        }
    }
    return result;
}

}  // namespace gpm
