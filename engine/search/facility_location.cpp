#include "search/facility_location.h"

#include <optional>
#include <queue>

#include "base/parallel.h"
#include "base/random.h"

namespace gpm {
namespace {

/// The searches from random changes get about this many visits to a benefit, in all.
constexpr double restart_work = 4e7;
constexpr double most_restarts = 100;
/// Independent runs of those searches, which can share the cores.
constexpr Index chains = 2;

/// Some sites, and what they give.
class Facilities {
public:
    Facilities(const std::vector<Benefits>& sites, Index places) : sites_(sites), served_(places) {}

    const Indices& chosen() const { return chosen_; }
    double value() const { return value_; }

    void choose(const Indices& some) {
        for (const Index s : chosen_) {
            for (const Benefit& benefit : sites_[s]) served_[benefit.place] = {};
        }
        chosen_.clear();
        losses_.clear();
        value_ = 0;
        for (const Index s : some) add(s);
    }

    /// Lazily: a site's gain can only fall.
    void add_greedily(const Indices& among, Index count) {
        std::priority_queue<std::pair<double, Index>> queue;
        for (const Index s : among) queue.emplace(gain(s), s);
        while (chosen_.size() < count && !queue.empty()) {
            const Index s = queue.top().second;
            queue.pop();
            const double now = gain(s);
            if (now <= 0) continue;
            queue.empty() || now >= queue.top().first ? add(s) : void(queue.emplace(now, s));
        }
    }

    void swap_while_better(const Progress& progress) {
        for (Index s = 0, idle = 0; idle < sites_.size() && !chosen_.empty(); s = (s + 1) % sites_.size(), ++idle) {
            if (s % 256 == 0) progress.check();
            if (const std::optional<Index> out = best_to_replace(s)) {
                Indices next = chosen_;
                next[*out] = s;
                choose(next);
                idle = 0;
            }
        }
    }

private:
    struct Served {
        float best = 0;
        float second = 0;
        std::uint32_t by = 0;  // A position among the chosen.
    };

    double gain(Index site) const {
        double total = 0;
        for (const auto& [place, amount] : sites_[site]) total += std::max(0.0, double{amount} - served_[place].best);
        return total;
    }

    void add(Index site) {
        const auto position = static_cast<std::uint32_t>(chosen_.size());
        chosen_.push_back(site);
        losses_.push_back(0);
        for (const auto& [place, amount] : sites_[site]) {
            Served& one = served_[place];
            if (amount <= one.second) continue;
            losses_[one.by] -= double{one.best} - one.second;
            value_ += std::max(0.0, double{amount} - one.best);
            one = amount > one.best ? Served{amount, one.best, position} : Served{one.best, amount, one.by};
            losses_[one.by] += double{one.best} - one.second;
        }
    }

    /// None unless the swap helps.
    std::optional<Index> best_to_replace(Index site) {
        left_ = losses_;
        double gained = 0;
        for (const auto& [place, amount] : sites_[site]) {
            const Served& one = served_[place];
            gained += std::max(0.0, double{amount} - one.best);
            left_[one.by] -= std::max(0.0, double{std::min(amount, one.best)} - one.second);
        }
        const auto least = std::ranges::min_element(left_);
        if (gained - *least <= 1e-9 * value_) return {};
        return static_cast<Index>(least - left_.begin());
    }

    const std::vector<Benefits>& sites_;
    std::vector<Served> served_;
    Indices chosen_;
    Values losses_;  // Without each of them.
    Values left_;    // Of those, once another site is added.
    double value_ = 0;
};

}  // namespace

Indices locate_facilities(const std::vector<Benefits>& sites, Index places, Index count, const Progress& progress) {
    const Indices useful = where(sites.size(), [&](Index s) { return !sites[s].empty(); });
    Facilities found(sites, places);
    found.add_greedily(useful, count);
    found.swap_while_better(progress);
    const Index size = found.chosen().size();
    const double pass = sum(each(sites, [&](const Benefits& site) { return real(site.size() + size); }));
    const auto restarts =
        static_cast<Index>(size < 2 ? 0 : std::min(most_restarts, restart_work / (4 * pass) / real(chains)));
    std::vector best(chains, std::pair(found.value(), found.chosen()));
    parallel_for(restarts > 0 ? chains : 0, progress, [&](Index chain) {
        Random random(1, Stream::restarts, chain);
        Facilities tried(sites, places);
        for (Index restart = 0; restart < restarts; ++restart) {
            Indices changed = best[chain].second;
            for (Index k = 2 + random.below(std::min<Index>(size, 6)); k > 0; --k)
                changed[random.below(size)] = useful[random.below(useful.size())];
            tried.choose(changed);
            tried.swap_while_better(progress);
            if (tried.value() >= best[chain].first) best[chain] = {tried.value(), tried.chosen()};
        }
    });
    found.choose({});
    found.add_greedily(std::ranges::max_element(best)->second, count);
    return found.chosen();
}

}  // namespace gpm
