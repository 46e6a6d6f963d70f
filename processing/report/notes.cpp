#include "report/scale_words.h"
#include "report/wording.h"

namespace potential {
namespace {

using gpm::Notice;

/// {0} is the note's value, {1} its names, {2} its value as a length and {3} as a percentage.
std::string pattern_of(Notice notice) {
    switch (notice) {
        case Notice::few_volumes:
            return "Only {} outlets have known sales. With fewer than 30, all the results are rough. Add more outlets "
                   "if you can.";
        case Notice::repeated_rows:
            return "Some rows repeat another's place and sales: {} ({}). Those sales are counted once, but the rows "
                   "still compete. Remove them if they are duplicates.";
        case Notice::outside_covariate:
            return "Some outlets lie outside the raster {1} or on its nodata: {0}. They compete, but their sales are "
                   "not used. If nodata means that nobody lives there, set NODATA_AS_ZERO. Otherwise use a raster that "
                   "covers them.";
        case Notice::dropped_terms:
            return "Some rasters or attributes were dropped, because they are constant over the outlets or only repeat "
                   "what the others say: {1}.";
        case Notice::nonpositive_unknown:
        case Notice::nonpositive_kept:
            return nonpositive_pattern(notice);
        case Notice::outliers:
            return "Some outlets' sales are far from anything that their place suggests: {} ({}). Check them for "
                   "typing errors, and empty the sales of any that is a special case.";
        case Notice::no_covariates:
            return "No raster describes the demand. Outlets cluster where demand is high, so without one the model may "
                   "mistake crowding for an advantage, and miss competition. Add a raster such as population density.";
        case Notice::no_interaction_found:
            return "These data show no competition, so the potential and the conditional potential are equal. It may "
                   "well exist, but these sales cannot show it. Add periods with more openings and closures, or set a "
                   "known range and strength of competition.";
        case Notice::interaction_range_low:
            return "The data cannot tell the range of competition. The estimate ended on its lower limit of {2}, where "
                   "only outlets that share a place compete. Add earlier periods, or set a known range.";
        case Notice::interaction_range_high:
            return "The data cannot tell the range of competition. The estimate ended on its upper limit of {2}. The "
                   "potential can then be many times too high. Rely on the conditional potential, or set a known "
                   "range.";
        case Notice::correlation_range_low:
            return "The data cannot tell how far local effects reach. The estimate ended on its lower limit of {2}, so "
                   "an outlet's sales say next to nothing about the places around it.";
        case Notice::correlation_range_high:
            return "The data cannot tell how far local effects reach. The estimate ended on its upper limit of {2}. "
                   "Sales may rise from one side of the area to the other for a reason that the rasters lack. Add a "
                   "raster of it, if you know what it is.";
        case Notice::not_converged:
            return "The fit has not converged: it stopped before it found the best model, with {} of log-likelihood "
                   "still to gain. Allow more iterations (MAX_ITERATIONS), or use the direct optimizer (OPTIMIZER).";
        case Notice::em_too_large:
            return "The EM algorithm works only without the approximation, and for at most {} outlets with sales, so "
                   "the direct optimizer was used. It looks for the same best fit.";
        case Notice::refits_dropped:
            return "Some bootstrap refits were dropped because they ended on the upper limit of the range of "
                   "competition: {}.";
        case Notice::information_singular:
            return "The data cannot tell some parameters apart, so their asymptotic intervals are too narrow. Set "
                   "UNCERTAINTY to \"Total\".";
        case Notice::pooled_categories:
            return "Some categories of {1} were pooled into one, because each has under five outlets with sales: {0}.";
        case Notice::missing_attribute:
            return "Some outlets have no value of {1}: {0}. They are given the median of the others. Fill in the "
                   "values if you know them.";
        case Notice::single_period:
            return "There is only one period, so competition is estimated by comparing outlets with each other. "
                   "Several periods with openings and closures would measure it better.";
        case Notice::no_changes:
            return "No outlet opened or closed near others with known sales, so competition is estimated from the "
                   "latest period alone. A row with blank sales counts as open. If it means closed, remove the row.";
        case Notice::moved_outlets:
            return "Some outlets moved between periods: {} ({}). Each move counts as a closure and an opening.";
        case Notice::fewer_sites:
            return "Only {} sites could be placed, fewer than were asked for. For more, add candidates, or lower the "
                   "least distances or the least gain.";
        case Notice::taken_unknown:
            return "The model has no competition, so what passes between outlets is unknown, not zero. An opening may "
                   "gain less than is shown, a closure may lose less, and a rival's effect is left out. Set the share "
                   "of new demand (NEW_DEMAND_SHARE), or fit again with a known range and strength of competition.";
        case Notice::no_ceiling:
            return "There is no ceiling to this market. Outlets compete less than fully, so the total grows with every "
                   "outlet added. The figure is only what this many outlets would sell.";
        case Notice::edge_buffer_reduced:
            return "The area is too narrow to keep the usual distance from its edge, so the edge buffer was cut to "
                   "{2}. Rivals beyond the edge may make these sites worse than they look.";
        case Notice::no_gain:
            return "The plan gains nothing: all that it sells comes from your own outlets. If some outlets are "
                   "competitors', give your name in the owner field (OWNER).";
        case Notice::transfers_short:
            return "The outlets within reach sell too little to lose as much as the share that you set implies, so {3} "
                   "is taken to be new demand.";
        case Notice::idle_sites:
            return "Some sites gain nothing, because all that they sell comes from your own outlets: {}. Ask for "
                   "fewer, widen the area, or lower the least distance to its edge (EDGE_BUFFER).";
        case Notice::shared_places:
            return "Some outlets share one point with others: {} ({}). If the rows are several years of one outlet, "
                   "set the id and the period fields. If a geocoder put them on a town's or postcode's centre, correct "
                   "or remove them. Until then the model seems to predict better than it does.";
        case Notice::missing_rows:
            return "Some rows are missing between an outlet's first period and its last: {}. In such a gap the outlet "
                   "counts as open, with unknown sales. Check that no first or last rows are missing too: the outlet "
                   "would seem to open or close, and competition would look weaker than it is.";
        case Notice::absent_latest:
            return "{3} of the outlets of the period before are absent from the latest, {1}, and count as closed. If "
                   "they have only not reported yet, give them rows with empty sales, or leave that period out.";
        case Notice::level_shift:
            return "In the latest period, {1}, the typical outlet has {3} of its sales in the one before, and the maps "
                   "are at that level. If the period is only partly reported, has other units or holds rows twice, "
                   "correct it or leave it out.";
        case Notice::fewer_closures:
            return "Fewer outlets are closed than were asked for: {}. No more of yours may close, or one more would "
                   "lose more than the limit that you set.";
        case Notice::ranked_by_sales:
            return "With no new demand and every outlet yours, no site gains anything. The sites are ranked by their "
                   "own sales instead. If some outlets are competitors', give your name in the owner field (OWNER).";
        case Notice::no_market_size:
            return "There is no market size, because the model has no competition: any number of outlets would sell as "
                   "much at the best place. Fit with several periods, or with a known range and strength.";
        case Notice::remote_sites:
            return "Some sites are far from every outlet with known sales: {}. Their forecasts assume that those "
                   "places are like the known ones, so treat them with care. They are marked as beyond the data.";
        case Notice::aged_closures:
            return "Some outlets to close are younger than the new ones: {1}. To compare like with like, their sales "
                   "before the plan are those that they should reach at {0} years.";
        case Notice::wild_rows:
            return "In some rows, sales jump far more than openings and closures explain: {} ({}). They are left out "
                   "of the comparison between periods, but are otherwise used. Check them for typing errors.";
        case Notice::history_nonpositive:
            return "Some rows have sales of 0 or less, and are left out of the comparison between periods: {}. They "
                   "count as open. If 0 means not open, remove those rows.";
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
