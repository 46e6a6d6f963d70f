// What the engine has to tell the user about a result. The caller puts it into words.
#pragma once

#include <algorithm>

#include "gpm/outlets.h"

namespace gpm {

/// Saved by position: only append. The comments say what a Note's `value` and `names` hold.
enum class Notice {
    few_volumes,          ///< value: how many there are
    repeated_rows,        ///< value: how many; names: the first ids
    outside_covariate,    ///< value: how many outlets; names: the raster
    dropped_terms,        ///< names: the constant or collinear covariates
    nonpositive_unknown,  ///< value: how many; names: the first ids
    nonpositive_kept,     ///< value: how many
    outliers,             ///< value: how many; names: the first ids
    no_covariates,
    no_interaction_found,
    interaction_range_low,   ///< value: the limit
    interaction_range_high,  ///< value: the limit
    correlation_range_low,   ///< value: the limit
    correlation_range_high,  ///< value: the limit
    not_converged,           ///< value: the log-likelihood still to gain, if known
    em_too_large,            ///< value: the most volumes that EM takes
    refits_dropped,          ///< value: how many
    information_singular,
    pooled_categories,  ///< value: how many; names: the attribute
    missing_attribute,  ///< value: how many; names: the attribute
    single_period,
    no_changes,
    moved_outlets,  ///< value: how many; names: the first ids
    fewer_sites,    ///< value: how many were placed
    taken_unknown,
    no_ceiling,
    edge_buffer_reduced,  ///< value: the buffer used
    no_gain,
    transfers_short,      ///< value: the share of new demand that resulted
    history_nonpositive,  ///< value: how many rows
    idle_sites,           ///< value: how many
    shared_places,        ///< value: how many outlets share one; names: the first ids
    missing_rows,         ///< value: how many were filled in
    absent_latest,        ///< value: the share of the outlets before that are gone; names: the latest period
    level_shift,          ///< value: the typical volume's ratio to the period before; names: the latest period
    fewer_closures,       ///< value: how many were chosen
    ranked_by_sales,
    no_market_size,
    remote_sites,   ///< value: how many
    aged_closures,  ///< value: the age in years; names: the first ids
    wild_rows,      ///< value: how many; names: the first ids
};
inline constexpr Notice last_notice = Notice::wild_rows;

/// The id and the period of each of some rows.
using NamedRows = std::vector<std::pair<std::string, Index>>;
/// None without ids.
NamedRows named_rows(const Outlets& outlets, const Indices& which);

struct Note {
    Notice notice = Notice::few_volumes;
    double value = unknown;
    Labels names;
    NamedRows rows;  ///< All that a fit's note is about. A model file does not hold them.
};
using Notes = std::vector<Note>;

inline bool has(const Notes& notes, Notice notice) {
    return std::any_of(notes.begin(), notes.end(), [&](const Note& note) { return note.notice == notice; });
}

}  // namespace gpm
