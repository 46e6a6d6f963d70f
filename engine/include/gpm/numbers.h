// Numbers as people write them.
#pragma once

#include <string_view>

#include "gpm/outlets.h"

namespace gpm {

/// Whether the text stands for a missing value: empty, NA, n/a, a dash and the like.
bool is_missing(std::string_view text);

/// Reads a column of UTF-8 text by one convention of decimal and thousands marks. Currency signs are passed over,
/// and missing values become unknown. Throws an Error that quotes a value which is no number or is ambiguous.
Values read_numbers(const Labels& column);

/// The same for sums of money, which have no three decimals: "120,000" and "120.000" are both thousands, unless the
/// column has that mark before decimals elsewhere.
Values read_amounts(const Labels& typed);

/// Whether every value is missing or could be a number, ambiguous or not.
bool looks_numeric(const Labels& column);

}  // namespace gpm
