// What the reports say of money.
#pragma once

#include "gpm/business.h"
#include "gpm/model_file.h"
#include "report/amounts.h"
#include "report/page.h"

namespace potential {

/// How the model's sales are scaled to a year.
std::string yearly_sales_text(const gpm::Model& model);
/// The terms, in a sentence.
std::string terms_text(const gpm::Money& money);
/// Never "0%" or "100%", which a few hundred outcomes cannot show.
std::string chance_text(double chance);
std::string payback_text(double years);
/// The years that count, such as "5 years".
std::string years_text(const gpm::Money& money);
Amounts value_amounts(const std::string& unit, const std::vector<gpm::Value>& values);

/// For a year's cash, which is about as sure as its part of the value.
Amounts cash_amounts(const std::string& unit, const std::vector<gpm::BusinessCase>& plans);

/// Whether the plan pays, and how surely.
Finding money_headline(const gpm::BusinessCase& business, const gpm::Money& money, const Amounts& amounts);
/// Each year against doing nothing, as a table and charts.
void add_years(Page& page, const gpm::BusinessCase& business, const gpm::Model& model, const Amounts& sales);

}  // namespace potential
