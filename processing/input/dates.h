#pragma once

#include "framework/text.h"

namespace potential {

/// From 1 to 12 for the start of a month's name, in the user's language or a few common ones; else 0.
int month_named(const QString& word);

/// Labels as dates in years, as 2021.5 is the middle of 2021. A year, quarter or month stands for its middle.
/// There is a list for each way that reads them all: with the day, the month or the year first.
std::vector<gpm::Values> date_readings(const gpm::Labels& labels);

/// By the way that reads the most; the rest are unknown. Throws an error that names `source` if day and month could be
/// either way round.
gpm::Values decimal_years(const gpm::Labels& labels, const QString& source);

[[noreturn]] void refuse_day_or_month(const QString& source, const std::string& example);

}  // namespace potential
