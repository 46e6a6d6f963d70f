// The scale and power under which the customers' homes are likeliest, given their outlets. A customer of outlet j lives
// at the place c with the chance
//
//     (1 - e) flow_jc / sales_j + e P_c / (all the people),
//
// where e, the share of stray addresses, bounds what any one of them can do to the fit.
#include "base/parallel.h"
#include "base/statistics.h"
#include "inference/bobyqa.h"
#include "siting/catchment_rule.h"

namespace gpm {
namespace {

constexpr double stray_share = 0.02;
/// An address is far off if it is this many times as far from its outlet, in reaches, as the median one.
constexpr double far_off_ratio = 20;
constexpr Interval scales{0.02, 20};
constexpr Interval powers{2, 30};
constexpr Index folds = 5;
/// From a supply that is nearly right.
constexpr Index later_turns = 8;
/// The common part is measured on parts of an outlet's catchment, each with at least this many rows of customers.
constexpr Index rows_per_part = 5;
constexpr Index most_parts = 32;

/// The places at which one outlet's customers may live. Each customer's come together.
struct Addresses {
    Indices customers;
    Indices ends;  // For each of those.
    Points places;
    Values ways;
    Values chances;  // Add up to 1 for each customer.
    Indices groups;
};

struct Mass {
    Point place;
    double modelled = 0;
    double real = 0;
};

/// Of the masses, in parts that each hold as much of what is modelled.
double shared_mass(std::span<Mass> masses, Index parts) {
    Box box;
    double modelled = 0;
    double real = 0;
    for (const Mass& mass : masses) modelled += mass.modelled, real += mass.real;
    if (parts == 1 || masses.size() < 2) return std::min(modelled, real);
    // A far tail that holds next to nothing must not choose the cut.
    for (const Mass& mass : masses) {
        if (mass.modelled * 10 * gpm::real(masses.size()) > modelled) box.include(mass.place);
    }
    const Index axis = box.longest_axis();
    std::ranges::stable_sort(masses, {}, [&](const Mass& mass) { return mass.place[axis]; });
    Index half = 0;
    for (double held = 0; held < modelled / 2 && half < masses.size();) held += masses[half++].modelled;
    // Customers in the very middle of a group belong with it.
    while (half > 0 && half < masses.size() && masses[half].place[axis] == masses[half - 1].place[axis]) ++half;
    return shared_mass(masses.first(half), parts / 2) + shared_mass(masses.subspan(half), parts / 2);
}

class Calibrator {
public:
    Calibrator(const GroupedMarket& market, const Customers& customers, const CatchmentRule& rule,
               const Streets* streets)
        : market_(market), customers_(customers), rule_(rule), addresses_(market.outlets().size()) {
        Values distances(customers.sellers.size());
        const auto home = [&](Index i) -> const Residents& { return customers.homes[customers.home_of[i]]; };
        for (Index i = 0; i < distances.size(); ++i) {
            const Index j = customers.sellers[i];
            distances[i] =
                range_of(each(home(i).places,
                              [&](const Point& place) { return distance(place, market.outlets()[j].place); }))
                    .low /
                market.reaches()[j];
        }
        const Indices order = descending(distances);
        const Values shares = each(order, [&](Index i) { return customers.weights[i] / sum_of_weights_; });
        const double limit = far_off_ratio * std::max(distances[order[locate(shares, 0.5).first]], 0.02);
        for (Index i = 0; i < distances.size(); ++i) {
            if (!(distances[i] <= limit)) {
                far_off.push_back(i);
                continue;
            }
            Addresses& own = addresses_[customers.sellers[i]];
            own.customers.push_back(i);
            append(own.places, home(i).places);
            append(own.chances,
                   each(home(i).people, [total = sum(home(i).people)](double people) { return people / total; }));
            own.ends.push_back(own.places.size());
        }
        used = where(addresses_.size(), [&](Index j) { return !addresses_[j].customers.empty(); });
        parallel_for(used.size(), [&](Index k) {
            Addresses& own = addresses_[used[k]];
            own.ways = separations_from(market.outlets()[used[k]], at_places(own.places, streets),
                                        cutoff_of({scales.high, powers.low}, market.reaches()[used[k]]));
            own.groups = each(own.places, [&](const Point& place) { return market.group_at(place); });
        });
        start_ = market.flows(rule, balancing_turns).supply;
    }

    /// From the customers of these outlets.
    CatchmentRule fit(const Indices& outlets) const {
        const auto within = [](Interval range, double share) {
            return range.low * std::pow(range.high / range.low, share);
        };
        const auto share_of = [](Interval range, double value) {
            return std::log(value / range.low) / std::log(range.high / range.low);
        };
        CatchmentRule best = rule_;
        double highest = -infinity;
        maximise(
            [&](const Values& at) {
                const CatchmentRule tried{within(scales, at[0]), within(powers, at[1]), rule_.balance};
                const double value = log_likelihood(tried, outlets);
                if (value > highest) std::tie(best, highest) = std::tie(tried, value);
                return value;
            },
            {share_of(scales, rule_.scale), share_of(powers, rule_.power)},
            {.step = 0.12, .tolerance = 5e-3, .max_evaluations = 80});
        return best;
    }

    /// The weight of these outlets' customers that the rule puts in the right place, and that of all who were judged.
    std::pair<double, double> agreement(const CatchmentRule& rule, const Indices& outlets) const {
        const GroupedMarket::Flows flows = market_.flows(rule, balancing_turns);
        std::pair<double, double> found;
        for (const Index j : outlets) {
            const Addresses& own = addresses_[j];
            const Index parts = std::min(std::bit_floor(own.customers.size() / rows_per_part), most_parts);
            if (parts < 2 || !(flows.totals[j] > 0)) continue;
            const double weight = sum(pick(customers_.weights, own.customers));
            const Indices& groups = market_.view(j).groups;
            std::vector<Mass> masses = each(first_indices(groups.size()), [&](Index k) {
                return Mass{market_.middle(groups[k]),
                            weight * flows.draws[j][k] * flows.people[groups[k]] / flows.totals[j]};
            });
            for (Index k = 0, a = 0; k < own.customers.size(); ++k) {
                for (; a < own.ends[k]; ++a)
                    masses.push_back({own.places[a], 0, customers_.weights[own.customers[k]] * own.chances[a]});
            }
            found = {found.first + shared_mass(masses, parts), found.second + weight};
        }
        return found;
    }

    Indices far_off;
    Indices used;  // The outlets that have customers.

private:
    double log_likelihood(const CatchmentRule& rule, const Indices& outlets) const {
        const GroupedMarket::Flows flows = market_.flows(rule, later_turns, start_);
        double total = 0;
        for (const Index j : outlets) {
            const Addresses& own = addresses_[j];
            Values draws = own.ways;
            to_draws(rule, market_.reaches()[j], draws);
            for (Index k = 0, a = 0; k < own.customers.size(); ++k) {
                // Over the chance of living there at random.
                double odds = 0;
                for (; a < own.ends[k]; ++a) {
                    const Index g = own.groups[a];
                    if (draws[a] > 0 && flows.totals[j] > 0 && market_.people(g) > 0)
                        odds += own.chances[a] * draws[a] * flows.people[g] / market_.people(g) * market_.people(0) /
                                flows.totals[j];
                }
                total += customers_.weights[own.customers[k]] * std::log((1 - stray_share) * odds + stray_share);
            }
        }
        return total / sum_of_weights_;
    }

    const GroupedMarket& market_;
    const Customers& customers_;
    CatchmentRule rule_;
    double sum_of_weights_ = sum(customers_.weights);
    std::vector<Addresses> addresses_;
    Supply start_;
};

void check(const Customers& customers, Index sellers) {
    const Index count = customers.sellers.size();
    bool fits = count > 0 && customers.weights.size() == count && customers.home_of.size() == count;
    for (Index i = 0; fits && i < count; ++i)
        fits =
            customers.sellers[i] < sellers && customers.weights[i] > 0 && customers.home_of[i] < customers.homes.size();
    for (const Residents& home : customers.homes)
        fits = fits && home.places.size() == home.people.size() && sum(home.people) > 0;
    if (!fits) throw Error("Each customer needs one of the outlets, a weight above 0, and a home.");
}

}  // namespace

CatchmentCalibration calibrate(const Sellers& sellers, const Residents& residents, const Customers& customers,
                               const CatchmentRule& rule, const Streets* streets, const Progress& progress) {
    check(customers, sellers.places.size());
    const GroupedMarket market(sellers, residents, rule, GroupedMarket::any_rule, streets, progress.part(0, 0.1));
    const Calibrator calibrator(market, customers, rule, streets);
    const Indices& used = calibrator.used;
    CatchmentCalibration result{.far_off = calibrator.far_off, .outlets = used.size()};
    const Index parts = used.size() < 2 ? 0 : std::min(folds, used.size());
    std::vector<std::array<std::pair<double, double>, 2>> found(parts);
    parallel_for(parts + 1, progress.part(0.1, 1), [&](Index fold) {
        const auto in_fold = [&](bool is_in) {
            return pick(used, where(used.size(), [&](Index k) { return (k % parts == fold) == is_in; }));
        };
        if (fold == parts) {
            result.rule = calibrator.fit(used);
        } else {
            found[fold] = {calibrator.agreement(calibrator.fit(in_fold(false)), in_fold(true)),
                           calibrator.agreement(rule, in_fold(true))};
        }
    });
    const auto common_part = [&](Index which) {
        const double judged = sum(each(found, [&](const auto& fold) { return fold.at(which).second; }));
        return judged > 0 ? sum(each(found, [&](const auto& fold) { return fold.at(which).first; })) / judged : unknown;
    };
    result.common_part = common_part(0);
    result.common_part_before = common_part(1);
    return result;
}

}  // namespace gpm
