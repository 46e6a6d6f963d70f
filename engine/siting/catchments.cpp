// Outlet j's sales y are spread over the people P at the places c around it:
//
//     flow_jc = a_j P_c f_jc        a_j = y_j / sum over c of P_c f_jc
//
// So the flows add up to the sales. The shares at a place are a Huff model's with the attractiveness a, and the sum of
// a_j f_jc, the sales per head, is the index of a two-step floating catchment area. Under catchment_rule.h, f is the
// rule's, and the people count by their balance factors.
#include "gpm/catchments.h"

#include "base/parallel.h"
#include "base/statistics.h"
#include "gpm/parameters.h"
#include "model/competition.h"
#include "siting/catchment_rule.h"

namespace gpm {
namespace {

/// On an even plain, the people beyond this exponent of the decay would hold under 1e-4 of the sales.
constexpr double catchment_exponent = 12;
/// Near places whose sellers are looked up together.
constexpr Index places_per_run = 8 * kernels::strip;

/// To one outlet from a place, or to one of several from some places.
struct Flow {
    double amount = 0;
    Index index = 0;
};

void check_market(const Sellers& sellers, const Residents& residents, bool is_sound, double share) {
    const Index count = sellers.places.size();
    if (sellers.sales.size() != count || sellers.owners.size() != count || sellers.own.size() != count ||
        residents.people.size() != residents.places.size() ||
        !(residents.beyond.empty() || residents.beyond.size() == residents.places.size()))
        throw Error("The lists of outlets or of people differ in length.");
    if (!(is_sound && share > 0 && share <= 1))
        throw Error("A catchment's range must be above 0, and its share above 0 and at most 1.");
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
    return fade_distance(decay, catchment_exponent) * (streets == nullptr ? 1 : streets->router().speed_ratio());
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
    Decay decay;  // Unless there is a rule.
    const Streets* streets;
    Progress progress;
    std::optional<CatchmentRule> rule;
    Values reaches;  // The rule's, as is the supply. That is empty without balancing.
    Supply supply;
    Competitors outlets = at_places(sellers.places, streets);
    BoxTree outlet_tree{sellers.places, 4};
    Values cutoffs = rule ? each(reaches, [&](double reach) { return cutoff_of(*rule, reach); })
                          : Values(outlets.size(), fade_distance(decay, catchment_exponent));
    double longest = range_of(cutoffs).high;
    Values attractiveness = Values(outlets.size());
    std::vector<Catchment> catchments = std::vector<Catchment>(outlets.size());

    /// f: a strip for each of these outlets, for up to a strip of homes.
    Values draws(std::span<const Competitor> homes, std::span<const Index> which,
                 std::span<const Competitor> sources) const {
        if (!rule) return distance_weights(decay, homes, sources, longest);
        Values f(which.size() * kernels::strip);
        if (streets == nullptr) separations<double>(homes, sources, longest, f);
        for (Index n = 0; n < which.size(); ++n) {
            const std::span one(&f[n * kernels::strip], kernels::strip);
            // Each outlet's streets are searched only as far as it draws.
            if (streets != nullptr) separations<double>(homes, sources.subspan(n, 1), cutoffs[which[n]], one);
            to_draws(*rule, reaches[which[n]], one);
        }
        return f;
    }

    /// Calls `use(places, outlets, f, balance factors)` for a strip of the run's places at a time. Returns those
    /// outlets.
    template <class Use>
    Indices visit(const Residents& some, const Indices& run, const Use& use) const {
        const Points places = pick(some.places, run);
        const Competitors homes = at_places(places, streets);
        const Box box = Box::around(places);
        Indices near;
        for (const Index leaf : outlet_tree.leaves_near(box, longest * speed_ratio(homes[0])))
            append(near, among(outlet_tree.members(outlet_tree.nodes()[leaf]), [&](Index j) {
                       return box.gap(outlets[j].place) <= cutoffs[j] * speed_ratio(homes[0]);
                   }));
        const Competitors sources = pick(outlets, near);
        const Values supplied = pick(supply, near);
        for (Index first = 0; first < run.size() && !near.empty(); first += kernels::strip) {
            const Index count = std::min(kernels::strip, run.size() - first);
            const Values f = draws({&homes[first], count}, near, sources);
            Values factors(kernels::strip, 1.0);
            if (rule && !supply.empty()) {
                kernels::weighted_sums(f, kernels::strip, supplied, factors);
                to_balance_factors(*rule, factors);
                for (Index k = 0; k < count && !some.beyond.empty(); ++k)
                    factors[k] = some.beyond[run[first + k]] ? factor_beyond(factors[k]) : factors[k];
            }
            use(std::span(&run[first], count), near, f, factors);
        }
        return near;
    }

    Values balanced_people(const Residents& residents) const {
        Values people = residents.people;
        if (supply.empty()) return people;
        const std::vector<Indices> runs = compact_groups(residents.places, places_per_run);
        parallel_for(runs.size(), progress, [&](Index r) {
            visit(residents, runs[r],
                  [&](std::span<const Index> places, const Indices&, const Values&, const Values& factors) {
                      for (Index k = 0; k < places.size(); ++k) people[places[k]] *= factors[k];
                  });
        });
        return people;
    }

    void spread(const Residents& residents, double share, const Progress& reporter) {
        const BoxTree tree(residents.places, kernels::strip);
        const Competitors homes = at_places(pick(residents.places, tree.order()), streets);
        const Values people = pick(balanced_people(residents), tree.order());
        parallel_for(outlets.size(), reporter, [&](Index j) {
            std::vector<Flow> flows;
            double total = 0;
            for (const Index leaf :
                 tree.leaves_near({outlets[j].place, outlets[j].place}, cutoffs[j] * speed_ratio(outlets[j]))) {
                const BoxTree::Node& node = tree.nodes()[leaf];
                const Values f = draws({&homes[node.begin], node.size()}, {&j, 1}, {&outlets[j], 1});
                for (Index k = 0; k < node.size(); ++k) {
                    const double amount = f[k] * people[node.begin + k];
                    if (amount > 0) flows.push_back({amount, tree.order()[node.begin + k]});
                    total += amount;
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
        Values sold;
        const Indices served = visit(
            some, run, [&](std::span<const Index> places, const Indices& near, const Values& f, const Values& factors) {
                Values per_head(kernels::strip);
                Values own_per_head(kernels::strip);
                kernels::weighted_sums(f, kernels::strip, pick(attractiveness, near), per_head);
                kernels::weighted_sums(f, kernels::strip,
                                       each(near, [&](Index j) { return sellers.own[j] ? attractiveness[j] : 0; }),
                                       own_per_head);
                Values people(kernels::strip);
                for (Index k = 0; k < places.size(); ++k) {
                    purchases.per_head[places[k]] = per_head[k] * factors[k];
                    purchases.own_per_head[places[k]] = own_per_head[k] * factors[k];
                    people[k] = some.people[places[k]] * factors[k];
                }
                sold.resize(near.size());
                for (Index n = 0; n < near.size(); ++n)
                    sold[n] += std::transform_reduce(people.begin(), people.end(), &f[n * kernels::strip], 0.0);
            });
        return each(first_indices(sold.size()), [&](Index n) {
            return Flow{attractiveness[served[n]] * sold[n], served[n]};
        });
    }
};

Catchments::Catchments(const Sellers& sellers, const Residents& residents, const Decay& decay, const Streets* streets,
                       double share, const Progress& progress) {
    check_market(sellers, residents, decay.range > 0, share);
    auto state = std::make_unique<State>(State{sellers, decay, streets, progress.silent()});
    state->spread(residents, share, progress);
    state_ = std::move(state);
}

Catchments::Catchments(const Sellers& sellers, const Residents& residents, const CatchmentRule& rule,
                       const Streets* streets, double share, const Progress& progress) {
    check_market(sellers, residents, rule.scale > 0 && rule.power > 0 && contains({0, 1}, rule.balance), share);
    const GroupedMarket market(sellers, residents, rule, GroupedMarket::one_rule, streets, progress.part(0, 0.3));
    auto state = std::make_unique<State>(State{
        sellers, {}, streets, progress.silent(), rule, market.reaches(), market.flows(rule, balancing_turns).supply});
    state->spread(residents, share, progress.part(0.3, 1));
    state_ = std::move(state);
}

Catchments::~Catchments() = default;

double Catchments::range() const {
    const std::optional<CatchmentRule>& rule = state_->rule;
    return rule ? rule->scale * median(state_->reaches) * std::expm1(1 / rule->power) : state_->decay.range;
}

const std::vector<Catchment>& Catchments::all() const {
    return state_->catchments;
}

Purchases Catchments::purchases(const Residents& some) const {
    Purchases result{Values(some.places.size()), Values(some.places.size())};
    const std::vector<Indices> runs = compact_groups(some.places, places_per_run);
    std::vector<std::vector<Flow>> sold(runs.size());
    parallel_for(runs.size(), state_->progress, [&](Index r) { sold[r] = state_->serve(some, runs[r], result); });
    std::vector<Flow> all;
    for (const std::vector<Flow>& of_run : sold) append(all, of_run);
    std::ranges::stable_sort(all, {}, &Flow::index);
    for (const auto& [amount, seller] : all) {
        if (!(amount > 0)) continue;
        if (result.by_seller.empty() || result.by_seller.back().first != seller)
            result.by_seller.emplace_back(seller, 0);
        result.by_seller.back().second += amount;
    }
    for (const auto& [seller, amount] : result.by_seller) {
        result.by_owner[state_->sellers.owners[seller]] += amount;
        result.total += amount;
        result.own += state_->sellers.own[seller] ? amount : 0;
    }
    return result;
}

}  // namespace gpm
