// What the reports say of money.
#pragma once

#include "gpm/business.h"
#include "gpm/model_file.h"
#include "report/page.h"

namespace potential {

/// How the model's sales are scaled to a year.
std::string yearly_sales_text(const gpm::Model& model);
/// The terms, in a sentence.
std::string terms_text(const gpm::Money& money);
/// Never "0%" or "100%", which a few hundred outcomes cannot show.
std::string chance_text(double chance);
std::string payback_text(double years);

/// Whether the plan pays, and how surely.
Finding money_headline(const gpm::BusinessCase& business, const gpm::Money& money);
/// Each year against doing nothing, as a table and charts.
void add_years(Page& page, const gpm::BusinessCase& business, const gpm::Money& money, const gpm::Model& model);

}  // namespace potential
