#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Notice;

/// {0} is the note's value, {1} its names, {2} its value as a length and {3} as a percentage.
std::string pattern_of(Notice notice) {
    switch (notice) {
        case Notice::few_volumes:
            return "Only {} outlets have a volume. With fewer than 30, all the results are rough.";
        case Notice::repeated_rows:
            return "Rows that repeat another's place and volume: {} ({}). Each volume is counted once, but the rows "
                   "still compete. Remove them if they are duplicates.";
        case Notice::outside_covariate:
            return "Outlets outside the raster {1} or on its nodata: {0}. They compete, but their volumes are not "
                   "used. If nodata means that nobody lives there, set NODATA_AS_ZERO.";
        case Notice::dropped_terms:
            return "Dropped as constant, or as collinear with the other covariates: {1}.";
        case Notice::nonpositive_unknown:
        case Notice::nonpositive_kept:
            return nonpositive_pattern(notice);
        case Notice::outliers:
            return "Outlets whose volume is far from anything that their place suggests: {} ({}). Check them for "
                   "typing errors, and empty the volume of any that is a special case.";
        case Notice::no_covariates:
            return "No raster describes the demand. Outlets cluster where demand is high, which biases the fit and "
                   "hides competition. Add a raster such as population density.";
        case Notice::no_interaction_found:
            return "These data show no competition, so the potential and the conditional potential are equal. It may "
                   "well exist, but these volumes cannot show it. A known range and strength, or periods with more "
                   "openings and closures, would help.";
        case Notice::interaction_range_low:
            return "The range of competition is not determined by the data: it ended on its lower limit of {2}, where "
                   "only outlets that share a place compete.";
        case Notice::interaction_range_high:
            return "The range of competition is not determined by the data: it ended on its upper limit of {2}. The "
                   "level of the potential is then undetermined too, and can be many times too high. Rely on the "
                   "conditional potential, or set a known range.";
        case Notice::correlation_range_low:
            return "How far local effects reach is not determined by the data: it ended on its lower limit of {2}. An "
                   "outlet's sales say next to nothing about its neighbourhood.";
        case Notice::correlation_range_high:
            return "How far local effects reach is not determined by the data: it ended on its upper limit of {2}. A "
                   "trend across the whole area may be missing from the covariates.";
        case Notice::not_converged:
            return "The fit has not converged (log-likelihood still to gain: {}). Allow more iterations, or use the "
                   "direct optimizer.";
        case Notice::em_too_large:
            return "The EM algorithm needs exact algebra and at most {} volumes, so the direct optimizer was used. It "
                   "seeks the same optimum.";
        case Notice::refits_dropped:
            return "Bootstrap refits dropped because they ended on the upper limit of the range of competition: {}.";
        case Notice::information_singular:
            return "The data cannot tell some parameters apart, so their asymptotic intervals are too narrow. Use the "
                   "total uncertainty.";
        case Notice::pooled_categories:
            return "Categories of {1} that were pooled because each has under five volumes: {0}.";
        case Notice::missing_attribute:
            return "Outlets without a value of {1}: {0}. The median stands in for them.";
        case Notice::single_period:
            return "There is only one period, so competition is estimated from that snapshot and not from openings and "
                   "closures.";
        case Notice::no_changes:
            return "No outlet opened or closed near others with known volumes, so competition is estimated from the "
                   "latest period's snapshot. A row with a blank volume counts as open: if it means closed, remove the "
                   "row.";
        case Notice::moved_outlets:
            return "Outlets that moved between periods: {} ({}). Each move counts as a closure and an opening.";
        case Notice::fewer_sites:
            return "Only {} sites could be placed, fewer than were asked for. The candidates, the spacing or the "
                   "minimum gain allow no more.";
        case Notice::taken_unknown:
            return "The model has no competition, so what passes between outlets is unknown, not zero. An opening's "
                   "gain and a closure's loss are upper bounds, and a rival's effect is left out. Set the share of new "
                   "demand, or fit with a known range and strength.";
        case Notice::no_ceiling:
            return "There is no ceiling: competition is weaker than full absorption, so the total grows with every "
                   "outlet added. The market volume is only that of this many outlets.";
        case Notice::edge_buffer_reduced:
            return "The area is too narrow for the usual edge buffer, which was cut to {2}. Rivals beyond the edge may "
                   "make these sites worse than they look.";
        case Notice::no_gain:
            return "The plan gains nothing: all that it sells comes from your own outlets. If some outlets are "
                   "competitors', give the owner.";
        case Notice::transfers_short:
            return "The outlets within reach sell too little to supply the share given, so {3} is new demand.";
        case Notice::idle_sites:
            return "Sites that gain nothing, because all that they sell comes from your own outlets: {}. Ask for "
                   "fewer, widen the area, or lower the edge buffer.";
        case Notice::shared_places:
            return "Outlets that share one point with others: {} ({}). If the rows are several years of one outlet, "
                   "set the id and the period fields. If a geocoder put them on a town's or postcode's centre, correct "
                   "or remove them. Until then the model seems to predict better than it does.";
        case Notice::missing_rows:
            return "Rows missing between an outlet's first period and its last: {}. In such a gap it counts as open, "
                   "with an unknown volume. One that lacks its first or last rows seems to open or close, which "
                   "weakens the competition found.";
        case Notice::absent_latest:
            return "{3} of the outlets of the period before are absent from the latest, {1}, and count as closed. If "
                   "they have only not reported yet, give them rows with an empty volume, or leave that period out.";
        case Notice::level_shift:
            return "In the latest period, {1}, the typical outlet has {3} of its volume in the one before, and the "
                   "maps are at that level. If the period is only partly reported, has other units or holds rows "
                   "twice, correct it or leave it out.";
        case Notice::fewer_closures:
            return "Fewer outlets are closed than were asked for: {}. No more of yours may close, or one more would "
                   "lose more than the limit that you set.";
        case Notice::ranked_by_sales:
            return "With no new demand and every outlet yours, no site gains anything. The sites are ranked by their "
                   "own sales instead. If some outlets are competitors', give the owner.";
        case Notice::no_market_size:
            return "There is no market size, because the model has no competition: any number of outlets would sell as "
                   "much at the best place. Fit with several periods, or with a known range and strength.";
        case Notice::remote_sites:
            return "Sites far from every outlet with known sales: {}. No nearby evidence supports their forecasts, "
                   "which take those places to be like the ones that are known. They are marked as beyond the data.";
        case Notice::aged_closures:
            return "Outlets to close that are younger than the new ones: {1}. Their sales before are those that they "
                   "should reach at {0} years, so that both sides are of one age.";
        case Notice::wild_rows:
            return "Rows whose sales jump far more than openings and closures explain: {} ({}). They are left out of "
                   "the comparison between periods, but are otherwise used. Check them for typing errors.";
        case Notice::history_nonpositive:
            return "Rows with a volume of 0 or less, left out of the comparison between periods: {}. They count as "
                   "open; if 0 means not open, remove it.";
    }
    return {};
}

}  // namespace

std::string wording(const gpm::Note& note) {
    return phrase(pattern_of(note.notice), note.value, listed(note.names), length_text(note.value),
                  percent(note.value));
}

void tell(const gpm::Notes& notes, Run& run) {
    for (const gpm::Note& note : notes) {
        if (note.notice == Notice::pooled_categories) {
            run.say("{}", wording(note));
        } else {
            run.warn("{}", wording(note));
        }
    }
}

}  // namespace potential
