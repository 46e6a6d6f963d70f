#pragma once

#include "host/host.h"

namespace potential {

/// The runs of digits and of letters in each label, folded. The start of a month's name, in the user's language or a
/// few common ones, becomes its three letters in English.
std::vector<gpm::Labels> words_of(const gpm::Labels& labels, const Host& host);
/// From 1 to 12 if one of those words is a month; else 0.
int month_named(std::string_view word);
int this_year();

/// Labels as dates in years, as 2021.5 is the middle of 2021. A year, quarter or month stands for its middle.
/// There is a list for each way that reads them all: with the day, the month or the year first.
std::vector<gpm::Values> date_readings(const gpm::Labels& labels, const Host& host);

/// By the way that reads the most; the rest are unknown. Throws an error that names `source` if day and month could be
/// either way round.
gpm::Values decimal_years(const gpm::Labels& labels, const std::string& source, const Host& host);

[[noreturn]] void refuse_day_or_month(const std::string& source, const std::string& example);

}  // namespace potential
