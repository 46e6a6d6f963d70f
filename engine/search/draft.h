// A plan in the making, which offers its most promising next steps. Their scores are quick and only near the truth:
// each takes the years as one, and closures take no notice of openings.
#pragma once

#include "search/choices.h"
#include "search/closure_losses.h"
#include "search/lazy_greedy.h"

namespace gpm {

/// One step, or a closure with the opening that replaces it.
struct Offer {
    Selection steps;
    double score = 0;  ///< What it adds to the plan's value.
    double gain = 0;   ///< Of an opening, in sales.
};

class Draft {
public:
    /// The choices must outlive it.
    Draft(const Choices& choices, const Progress& progress);

    const Selection& plan() const { return plan_; }
    void take(const Selection& steps);
    void undo(const Selection& steps);

    /// The best `count` of each kind that keep the rules. Each unit of one-off cost counts against them at `price`
    /// more.
    std::vector<Offer> offers(Index count, double price);
    /// Tells it what an offer was found to add.
    void correct(const Offer& offer, double added);
    /// The outlets nearest to a place that it would close or move.
    Indices leavers_near(const Point& place, Index count) const;
    /// What a plan of closures alone loses today. Unknown if it has other steps.
    double closure_loss(const Selection& plan) const;
    /// What one more closure loses today, beside the draft's.
    double added_loss(Index outlet) const;

private:
    void list_closables(const Progress& progress);
    void list_neighbours();
    void list_relocations(const Progress& progress);
    void change(const Choice& step, bool taken);
    void update_margins();
    void add_openings(Index count, double price, std::vector<Offer>& offers);
    void add_best(const std::vector<Offer>& among, Index count, double price, std::vector<Offer>& offers) const;
    double score(const Selection& steps, double gain) const;

    const Choices& choices_;
    std::optional<Market::State> weighted_;  // With each outlet's mean volume over the years.
    const Market::State& market_;
    std::optional<Candidates> weighted_candidates_;
    std::optional<LazyGreedy> greedy_;
    std::optional<ClosureLosses> losses_;
    std::optional<RunningLoss> running_loss_;
    Indices listed_;  // Ascending: those of the request's outlets that it may close. The next three follow it.
    std::vector<Closable> closables_;
    std::vector<Indices> neighbours_;  // Positions in the list, of those whose closure changes this one's loss.

    /// Its score is unknown where the plan has changed nearby.
    std::vector<Offer> closures_;
    std::vector<Offer> moves_;
    std::vector<Offer> replacements_;
    Selection plan_;
    // The last closure that was taken or undone, and its neighbours' scores before that. They hold again if it is
    // reversed.
    Index last_changed_ = Choice::none;
    Values scores_before_;
};

}  // namespace gpm
