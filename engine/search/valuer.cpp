#include "search/valuer.h"

#include "base/parallel.h"
#include "model/noise.h"
#include "siting/evaluation.h"

namespace gpm {
namespace {

double difference(double with, double without) {
    return std::abs(with - without) <= 1e-12 * std::abs(with) ? 0 : with - without;
}

}  // namespace

template <class Key, class Found, class Work>
Found Valuer::remembered(std::map<Key, Found>& memory, const Key& key, const Work& work) const {
    {
        const std::lock_guard lock(mutex_);
        if (const auto found = memory.find(key); found != memory.end()) return found->second;
    }
    Found result = work();
    const std::lock_guard lock(mutex_);
    return memory[key] = std::move(result);
}

double Valuer::quick(const Selection& plan, const Surroundings* within) const {
    double value = settle(plan, false, within);
    Points entrants;
    for (const Choice& step : plan) {
        if (step.action() == Action::open) entrants.push_back(choices_.site_place(step.site));
    }
    for (const Choice& step : plan) {
        if (step.action() != Action::close) continue;
        const double weight = stages::weight_of_mean(choices_.market, choices_.place_of(step.outlet), entrants);
        if (weight == 0) continue;
        value += weight * remembered(averaging_, step, [&] {
                     const Surroundings own = finder_.of({step}, {});
                     return settle({step}, true, &own) - settle({step}, false, &own);
                 });
    }
    return value;
}

double Valuer::added(const Selection& rest, const Selection& steps) const {
    if (steps.empty()) return 0;
    const Surroundings near = finder_.of(steps, rest);
    return difference(quick(near.steps + steps, &near), quick(near.steps, &near));
}

Values Valuer::worths(const Selection& plan, const Progress& progress) const {
    const bool is_short = plan.size() <= tuning::thresholds.short_plan;
    const double whole = is_short ? exact(plan) : unknown;
    Values found(plan.size());
    parallel_for(plan.size(), progress, [&](Index k) {
        const Selection rest = without(plan, plan[k]);
        found[k] = is_short ? difference(whole, exact(rest)) : added(rest, {plan[k]});
    });
    return found;
}

double Valuer::settle(const Selection& plan, bool exactly, const Surroundings* within) const {
    const bool averaged = exactly && count_of(plan, Action::close) > 0;
    std::tuple key(plan, within == nullptr ? Selection() : within->centre, averaged);
    Selection& sorted = std::get<0>(key);
    std::sort(sorted.begin(), sorted.end());
    if (const auto found = values_.find(key)) return *found;
    // The cache holds each key twice.
    return *values_.keep(key, std::make_shared<const double>(work_out(sorted, averaged, within)),
                         2 * (plan.size() + 9) * sizeof(Choice));
}

arma::mat Valuer::expected(const Selection& plan, const Proposal& proposal) const {
    const Fit& fit = choices_.market.fit;
    const std::vector<Epoch>& epochs = choices_.horizon.epochs();
    const Sites entrants = entrants_of(fit.outlets, proposal);
    arma::mat rows(entrants.size() + proposal.moves.outlets.size(), epochs.size());
    Index opened = 0;
    Index moved = entrants.size();
    for (const Choice& step : plan) {
        if (step.action() == Action::move) {
            rows.row(moved++).fill(remembered(shifts_, step, [&] {
                return expected_shifts(*choices_.predictor, choices_.proposal({step}).proposal.moves)[0];
            }));
        }
        if (step.action() != Action::open) continue;
        const Index row = opened++;
        const Index home = value_at(entrants.homes, row, fit.outlets.size());
        if (home == fit.outlets.size() && !epochs[0].years_on) {
            rows.row(row).fill(choices_.candidates.potentials[step.site]);
            continue;
        }
        rows.row(row) = arma::rowvec(remembered(potentials_, std::pair(step.site, home), [&] {
            Sites years = entrants.rows(Indices(epochs.size(), row));
            if (epochs[0].years_on) years.ages = each(epochs, [](const Epoch& epoch) { return *epoch.years_on; });
            return choices_.predictor->at({fit, years}).estimates.potential;
        }));
    }
    return rows;
}

double Valuer::work_out(const Selection& plan, bool averaged, const Surroundings* within) const {
    const Market::State& market = choices_.market;
    const Horizon& horizon = choices_.horizon;
    market.progress.check();
    const Proposal proposal = choices_.proposal(plan).proposal;
    Competitors entrants;
    for (const Choice& step : plan) {
        if (step.action() == Action::open) entrants.push_back(choices_.candidates.entrants[step.site]);
    }
    const stages::Setup setup(market, proposal, std::move(entrants), within == nullptr ? nullptr : &within->district);
    const stages::Evaluator evaluator(setup, market.rule, averaged ? &rules_ : nullptr);
    const arma::mat inputs = expected(plan, proposal);
    double value = -horizon.present(choices_.cost(plan));
    for (Index e = 0; e < inputs.n_cols; ++e) {
        const Epoch& epoch = horizon.epochs()[e];
        Values drawn = to_values(inputs.col(e));
        const arma::vec volumes = pick(epoch.volumes, setup.changing());
        append(drawn, to_values(epoch.years_on ? volumes : arma::vec(like_for_like(market, proposal, volumes))));
        const stages::Ledger ledger = evaluator(market.rule, drawn, epoch.volumes);
        const double sales =
            std::accumulate(ledger.changes.begin() + std::ssize(epoch.volumes), ledger.changes.end(), 0.0);
        // Where capping makes gains equal, the sites that sell most are taken.
        const double gain = sum(ledger.own_changes) + (choices_.goal.fixed_count ? 1e-9 * sales : 0);
        const bool by_sales = choices_.goal.fixed_count && choices_.request.openings.objective == Objective::sales;
        value += epoch.weight * (by_sales ? sales : gain);
    }
    return value;
}

}  // namespace gpm
