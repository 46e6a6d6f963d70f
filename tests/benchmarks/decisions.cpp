// What chosen plans really gain in simulated towns, and how near the search comes to trying every plan.
// Prints those tables of docs/calibration.md. Usage: decisions [towns per row] [promises or search]
#include <iostream>
#include <numbers>

#include "base/parallel.h"
#include "benchmarks/study.h"
#include "benchmarks/truth.h"
#include "engine/requests.h"
#include "engine/reviews.h"

namespace gpm::test {
namespace {

constexpr Money money{.margin = 0.3};

/// What North's outlets would really sell, by the town's own formulas.
class World {
public:
    World(const TownOptions& options, const Town& town, const Outlets& today)
        : options_(options), today_(today), truth_(town) {
        Random random(options.seed, Stream::town, 1);
        const double sd = std::sqrt(town.noise_variance);
        alone_ = each(truth_.potential, [&](double potential) {
            return options.logarithmic ? potential * std::exp(sd * random.normal() - sd * sd / 2)
                                       : potential + sd * random.normal();
        });
    }

    const Sites& sites() const { return truth_.sites; }

    /// The present value of the margin on the change in North's sales.
    double earned(const Indices& opened, const Indices& closed) const {
        const Indices kept =
            where(today_.size(), [&](Index i) { return std::count(closed.begin(), closed.end(), i) == 0; });
        Outlets after{.places = pick(today_.places, kept), .owners = pick(today_.owners, kept)};
        append(after.places, pick(truth_.sites.places, opened));
        after.owners.resize(after.size(), "North");
        double total = 0;
        for (Index i = 0; i < today_.size(); ++i) {
            if (today_.owners[i] != "North") continue;
            const bool stays = std::binary_search(kept.begin(), kept.end(), i);
            const double left = stays ? factor(after, position_in(kept, i)) / factor(today_, i) : 0;
            const double age = today_.ages.empty() ? 0 : today_.ages[i];
            total += today_.volumes[i] / ramp(age) * (left - 1) * present(age);
        }
        for (Index k = 0; k < opened.size(); ++k)
            total += alone_[opened[k]] * factor(after, kept.size() + k) * present(0);
        return total;
    }

private:
    /// An outlet counts itself, in place of the 1.
    double factor(const Outlets& open, Index i) const {
        return std::pow(true_crowd(open, options_, open.places[i], "North") - 1, options_.interaction_strength);
    }
    double ramp(double age) const { return options_.periods > 1 ? std::exp(-std::numbers::ln2 * std::exp(-age)) : 1; }
    double present(double age) const {
        return sum(each(first_indices(money.years), [&](Index t) {
            return money.margin * ramp(age + real(t + 1)) / std::pow(1 + money.discount_rate, real(t + 1));
        }));
    }

    TownOptions options_;
    const Outlets& today_;
    Truth truth_;
    Values alone_;
};

double present(const Cost& cost) {
    return cost.once + cost.yearly * (1 - std::pow(1 + money.discount_rate, -real(money.years))) / money.discount_rate;
}

enum Sum { promised_gain, real_gain, promised_value, real_value, held, plans, steps, first_chance };
constexpr std::array chances{0.3, 0.7, 0.9};

arma::vec trial(const TownOptions& options, bool may_close) {
    const Town town = simulate_town(options);
    const Fit model = fit(town.outlets, {.seed = options.seed});
    const World world(options, town, model.outlets);
    const Market market(model, {"North"});
    PlanRequest request =
        priced_request(market, model, world.sites(), may_close ? model.outlets.size() : 0, options.seed);
    request.money = money;
    const BestPlan plan = best_plan(market, request);
    Indices opened;
    Indices closed;
    for (const ChosenStep& step : plan.steps)
        step.site ? opened.push_back(*step.site) : closed.push_back(request.outlets[step.outlet.value_or(0)]);

    arma::vec sums(first_chance + 2 * chances.size(), arma::fill::zeros);
    const Value& value = plan.business.value;
    sums[real_gain] = world.earned(opened, closed);
    sums[real_value] = sums[real_gain] - present(plan.business.cost);
    sums[promised_gain] = value.npv + present(plan.business.cost);
    sums[promised_value] = value.npv;
    sums[plans] = plan.steps.empty() ? 0 : 1;
    sums[held] = !plan.steps.empty() && contains(value.interval, sums[real_value]) ? 1 : 0;
    sums[steps] = real(plan.steps.size());
    if (may_close) return sums;
    const std::vector<Value> alone = site_values(market, world.sites(), request.opening_costs, money);
    for (Index s = 0; s < alone.size(); ++s) {
        for (Index c = 0; c < chances.size(); ++c) {
            if (std::abs(alone[s].p_pays - chances.at(c)) > 0.05) continue;
            sums[first_chance + 2 * c] += world.earned({s}, {}) > present(request.opening_costs[s]) ? 1 : 0;
            sums[first_chance + 2 * c + 1] += 1;
        }
    }
    return sums;
}

void print_promises(Index towns) {
    struct Setting {
        bool logarithmic;
        Index periods;
        double strength;
    };
    std::cout << "| Scale | Periods | δ | May close | Steps | Gain | Value | Held | Pay at 30% | 70% | 90% |\n";
    for (const bool may_close : {false, true}) {
        for (const Setting& setting : {Setting{true, 6, -0.5}, Setting{true, 6, 0}, Setting{true, 1, -0.5},
                                       Setting{true, 1, -1}, Setting{false, 1, -1}}) {
            arma::mat all(first_chance + 2 * chances.size(), towns);
            parallel_for(towns, [&](Index k) {
                all.col(k) = trial({.count = 150,
                                    .unknown_share = 0,
                                    .logarithmic = setting.logarithmic,
                                    .latent_sd = setting.logarithmic ? 0.35 : 10,
                                    .noise_variance = setting.logarithmic ? 0.08 : 25,
                                    .interaction_strength = setting.strength,
                                    .seed = k + 1,
                                    .max_side = 20,
                                    .periods = setting.periods},
                                   may_close);
            });
            const arma::vec sums = arma::sum(all, 1);
            std::cout << (setting.logarithmic ? "| log | " : "| linear | ") << setting.periods << " | "
                      << setting.strength << (may_close ? " | all | " : " | none | ") << sums[steps] / real(towns)
                      << " | " << 100 * sums[real_gain] / sums[promised_gain] << " | "
                      << 100 * sums[real_value] / sums[promised_value] << " | " << 100 * sums[held] / sums[plans];
            for (Index c = 0; c < chances.size() && !may_close; ++c)
                std::cout << " | " << 100 * sums[first_chance + 2 * c] / sums[first_chance + 2 * c + 1];
            std::cout << " |" << std::endl;
        }
    }
}

void print_search(Index towns) {
    std::cout << "| Choices | Finds the best | Mean share of the best value | Least |\n";
    for (const Index max_move : {0, 1}) {
        Values shares(towns);
        parallel_for(towns, [&](Index k) { shares[k] = searched_share(k + 1, max_move); });
        std::cout << (max_move == 0 ? "| Open and close | " : "| With a move | ")
                  << 100 * real(where(towns, [&](Index k) { return shares[k] > 1 - 1e-9; }).size()) / real(towns)
                  << " | " << 100 * mean(shares) << " | " << 100 * range_of(shares).low << " |" << std::endl;
    }
}

void print_reviews(Index towns) {
    std::cout << "| The five sell | Of them, flagged | Of the sound ones, flagged |\n";
    for (const double share : {1.0, 0.7, 0.5, 0.3}) {
        std::vector<ReviewedTown> found(towns);
        parallel_for(towns, [&](Index k) {
            found[k] = reviewed_town(k + 1, share, {.uncertainty = Uncertainty::kriging, .diagnose = false});
        });
        ReviewedTown all;
        for (const ReviewedTown& town : found) all.sound += town.sound, all.planted += town.planted;
        std::cout << "| " << 100 * share << " | " << 100 * all.planted.share() << " | " << 100 * all.sound.share()
                  << " |" << std::endl;
    }
    std::cout << "| Of a gap, lasts | Found | Interval holds |\n";
    for (const double lasting : {0.0, 0.5, 0.9}) {
        std::vector<Persistence> found(towns);
        parallel_for(towns, [&](Index k) { found[k] = persistence_in(k + 1, lasting); });
        const Index held = where(towns, [&](Index k) { return contains(found[k].interval, lasting); }).size();
        std::cout << "| " << 100 * lasting << " | " << 100 * mean(each(found, &Persistence::share)) << " | "
                  << 100 * real(held) / real(towns) << " |" << std::endl;
    }
}

}  // namespace
}  // namespace gpm::test

int main(int argc, char* argv[]) {
    using namespace gpm::test;
    return run_study(argc, argv, {{"search", print_search}, {"promises", print_promises}, {"reviews", print_reviews}});
}
