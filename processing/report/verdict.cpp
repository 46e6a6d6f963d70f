// Whether to trust a model's maps, and what would improve them.
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Notice;

/// A ratio as a change in per cent.
std::string as_change(double ratio) {
    return with_sign(std::round(100 * (ratio - 1))) + '%';
}

std::string lift_text(const gpm::Fit& fit) {
    const gpm::PlaceLift& lift = fit.place_lift;
    if (!gpm::known(lift.ratio)) return "There are too few outlets to test whether the model's best places sell more.";
    const std::string others = has_more_than_place(fit) ? "outlets of their kind and age" : "the average outlet";
    if (!(lift.interval.low > 1)) {
        return phrase(
            "Outlets in the model's best fifth of places do not clearly sell more than {}: {}, with a 95% "
            "interval from {} to {}.",
            others, as_change(lift.ratio), as_change(lift.interval.low), as_change(lift.interval.high));
    }
    return phrase("Outlets in the model's best fifth of places sell {} more than {} (95% interval {} to {}).",
                  percent(lift.ratio - 1), others, percent(lift.interval.low - 1), percent(lift.interval.high - 1));
}

std::string error_text(const gpm::Fit& fit) {
    return phrase("One site's forecast is typically off by {}: half miss by less, and half by more.",
                  percent(fit.typical_error));
}

/// Each keeps the verdict from being `sound`.
gpm::Labels doubts_about(const gpm::Fit& fit) {
    const auto has = [&](Notice notice) { return gpm::has(fit.notes, notice); };
    gpm::Labels doubts;
    if (has(Notice::few_volumes)) doubts.push_back("It rests on fewer than 30 outlets, which is too few to check it.");
    if (has(Notice::interaction_range_high))
        doubts.push_back("The data cannot tell how far competition reaches, so the potential may be far too high.");
    if (has(Notice::not_converged)) doubts.push_back("The fit has not converged, so a better model may exist.");
    if (has(Notice::no_interaction_found) || has(Notice::interaction_range_low))
        doubts.push_back("It cannot say what a new outlet would take from others.");
    if (has(Notice::no_covariates)) doubts.push_back("It knows nothing of demand away from the outlets.");
    if (has(Notice::absent_latest) || has(Notice::level_shift))
        doubts.push_back("The latest period is unlike the others, and may be incomplete.");
    if (has(Notice::shared_places))
        doubts.push_back("Many outlets share one point, which makes these figures look better than they are.");
    if (backtest_missed(fit)) doubts.push_back(backtest_text(fit));
    return doubts;
}

bool ranks_places(const gpm::Fit& fit) {
    return fit.place_lift.interval.low > 1 && !(fit.changes && fit.changes->backtest.place_lift.interval.high < 1);
}

Tone tone_of(const gpm::Fit& fit) {
    if (gpm::has(fit.notes, Notice::few_volumes) || !ranks_places(fit)) return Tone::bad;
    const Tone by_share = tone_of_r2(fit.place_r2);
    for (const gpm::Note& note : fit.notes) {
        // Outlets on one point forecast each other, whatever the map is worth.
        if (note.notice != Notice::shared_places) continue;
        if (by_share != Tone::good || 2 * note.value > static_cast<double>(fit.outlets.size())) return Tone::bad;
    }
    return by_share == Tone::good && doubts_about(fit).empty() ? Tone::good : Tone::caution;
}

std::string advice(const gpm::Fit& fit) {
    const auto has = [&](Notice notice) { return gpm::has(fit.notes, notice); };
    if (has(Notice::shared_places)) return "Correct the outlets that share one point, and fit again.";
    if (has(Notice::absent_latest) || has(Notice::level_shift))
        return "Check that the latest period is complete, or leave it out.";

    if (has(Notice::few_volumes) && fit.outlets.size() < 2 * fit.observed.size())
        return "Add your rivals' outlets, even without their sales. Where they gather shows where the demand is.";
    if (has(Notice::few_volumes))
        return "Add the sales of more outlets, such as your chain's in other towns. Thirty are needed to check a map.";
    if (has(Notice::no_covariates)) return "Add a raster of demand, such as population density.";
    if (fit.outlets.attributes.empty() && tone_of_r2(fit.place_r2) != Tone::good)
        return "Add the outlets' own attributes, such as floor area, format or chain, so that they are not taken for "
               "the effect of place.";
    if (!fit.changes)
        return "Add earlier years' sales, with the outlets that have since closed. Openings and closures measure "
               "competition far better than one year can, and let the forecasts be tested.";
    if (tone_of_r2(fit.place_r2) != Tone::good)
        return "Add what else sets the outlets apart, such as floor area or opening hours, or a raster of daytime "
               "population or traffic.";
    return "Visit the best sites. The data cannot see a corner, a car park or a rent.";
}

}  // namespace

Tone tone_of_r2(double r2) {
    if (r2 >= 0.4) return Tone::good;
    return r2 >= 0.15 ? Tone::caution : Tone::bad;
}

Finding verdict(const gpm::Fit& fit) {
    gpm::Labels sentences{lift_text(fit), error_text(fit)};
    for (const std::string& doubt : doubts_about(fit)) sentences.push_back(doubt);
    if (fit.changes && fit.changes->backtest.place_lift.interval.high < 1)
        sentences.push_back("Later openings sold less at the places that the earlier periods rated best.");
    const std::string text = joined(sentences, " ");
    const Tone tone = tone_of(fit);
    if (tone == Tone::bad) return {tone, "Do not choose a site by these maps alone", text};
    if (tone == Tone::caution)
        return {tone, "Use these maps with care",
                text + " Use them to shortlist places, and check each in other ways."};
    return {tone, "These maps are a sound guide", text + " Read the maps together with that of their uncertainty."};
}

Finding next_step(const gpm::Fit& fit) {
    return {Tone::plain, "What would help most?", advice(fit)};
}

}  // namespace potential
