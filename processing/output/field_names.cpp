
#include "output/field_names.h"

#include <map>

namespace potential {

std::string alias_of(const std::string& field) {
    static const std::map<std::string, std::string> aliases{{"action", "What was done"},
                                                            {"after", "Sales after"},
                                                            {"base", "Your average outlet"},
                                                            {"baseline", "Sales, doing nothing"},
                                                            {"before", "Sales before"},
                                                            {"beyond", "Beyond the data"},
                                                            {"by_demand", "From demand"},
                                                            {"by_local", "From local effects"},
                                                            {"by_outlet", "From the outlet itself"},
                                                            {"by_rivals", "From rivals"},
                                                            {"cash", "Cash"},
                                                            {"change", "Change"},
                                                            {"close_cost", "Cost of closing"},
                                                            {"cond", "Expected sales"},
                                                            {"estimate", "Estimate"},
                                                            {"expected", "What its place should give"},
                                                            {"factor", "Share left by rivals"},
                                                            {"fold", "Group"},
                                                            {"gain", "Your gain"},
                                                            {"gap", "Gap"},
                                                            {"leader", "Leading owner"},
                                                            {"loo", "Forecast"},
                                                            {"loo_mean", "Forecast from the others"},
                                                            {"loo_pct", "Percentile"},
                                                            {"loo_z", "Standard deviations above the forecast"},
                                                            {"loss", "Your loss"},
                                                            {"lower", "Low"},
                                                            {"name", "Name"},
                                                            {"npv", "Net present value"},
                                                            {"observed", "Real sales"},
                                                            {"old_cost", "Running cost at the old place"},
                                                            {"old_head", "Sales a head today"},
                                                            {"old_share", "Your share today"},
                                                            {"open_cost", "Cost of opening"},
                                                            {"outlet", "Outlet"},
                                                            {"own", "Yours"},
                                                            {"own_overlap", "Overlap with own catchments"},
                                                            {"own_sales", "Your sales"},
                                                            {"owner", "Owner"},
                                                            {"p_best", "Chance that it is best"},
                                                            {"p_pays", "Chance that it pays"},
                                                            {"payback", "Payback, years"},
                                                            {"people", "People"},
                                                            {"per_head", "Sales a head"},
                                                            {"period", "Period"},
                                                            {"plan", "Plan"},
                                                            {"pot", "Potential"},
                                                            {"potential", "Potential"},
                                                            {"problem", "Problem"},
                                                            {"radius", "Radius, m"},
                                                            {"rank", "Rank"},
                                                            {"retained", "Kept by your others"},
                                                            {"run_cost", "Running cost"},
                                                            {"sales", "Sales"},
                                                            {"sales_med", "Sales, median"},
                                                            {"sd", "SD"},
                                                            {"share", "Your share"},
                                                            {"shade", "Colour on the map"},
                                                            {"site", "Site"},
                                                            {"status", "Status"},
                                                            {"taken", "Taken from all"},
                                                            {"taken_own", "Taken from yours"},
                                                            {"total", "Total so far"},
                                                            {"trend", "Trend a year"},
                                                            {"upper", "High"},
                                                            {"value", "Value"},
                                                            {"volume", "Sales that move"},
                                                            {"volume_sum", "Sales, summed"},
                                                            {"worth", "What the plan loses without it"},
                                                            {"year", "Year"},
                                                            {"zone", "Zone"}};
    static const std::map<std::string, std::string> endings{{"_lo", ", low"}, {"_hi", ", high"}, {"_sd", ", SD"}};
    if (aliases.contains(field)) return aliases.at(field);
    for (const auto& [ending, words] : endings) {
        const std::string stem = field.substr(0, field.size() - ending.size());
        if (field.ends_with(ending) && aliases.contains(stem)) return aliases.at(stem) + words;
    }
    return {};
}

}  // namespace potential
