#pragma once

#include "gpm/business.h"
#include "gpm/model_file.h"
#include "report/page.h"

namespace potential {

/// The lists have a row for each plan.
struct ShownComparison {
    const gpm::Model& model;
    std::optional<gpm::Money> money;
    gpm::Comparison result;
    gpm::Labels names;
    gpm::Labels contents;  ///< Its steps, in words.
};

/// Which plan is best, and how surely.
Finding comparison_headline(const ShownComparison& plans);
std::string comparison_report(const ShownComparison& plans, const gpm::Labels& warnings);

}  // namespace potential
