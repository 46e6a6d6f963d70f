
#include "output/field_names.h"

#include <map>

namespace potential {

std::string alias_of(const std::string& field) {
    static const std::map<std::string, std::string> aliases{{"action", "What was done"},
                                                            {"after", "Sales after"},
                                                            {"before", "Sales before"},
                                                            {"beyond", "Beyond the data"},
                                                            {"change", "Change"},
                                                            {"cond", "Expected sales"},
                                                            {"estimate", "Estimate"},
                                                            {"factor", "Share left by rivals"},
                                                            {"fold", "Fold"},
                                                            {"gain", "Your gain"},
                                                            {"leader", "Leading owner"},
                                                            {"loo", "Forecast"},
                                                            {"loo_mean", "Forecast from the others"},
                                                            {"loo_pct", "Percentile"},
                                                            {"loo_z", "SDs above the forecast"},
                                                            {"loss", "Your loss"},
                                                            {"lower", "Low"},
                                                            {"observed", "Real sales"},
                                                            {"old_head", "Sales a head today"},
                                                            {"old_share", "Your share today"},
                                                            {"outlet", "Outlet"},
                                                            {"own", "Yours"},
                                                            {"own_overlap", "Overlap with own catchments"},
                                                            {"own_sales", "Your sales"},
                                                            {"owner", "Owner"},
                                                            {"people", "People"},
                                                            {"per_head", "Sales a head"},
                                                            {"period", "Period"},
                                                            {"pot", "Potential"},
                                                            {"potential", "Potential"},
                                                            {"problem", "Problem"},
                                                            {"radius", "Radius, m"},
                                                            {"rank", "Rank"},
                                                            {"retained", "Kept by your others"},
                                                            {"sales", "Sales"},
                                                            {"sales_med", "Sales, median"},
                                                            {"sd", "SD"},
                                                            {"share", "Your share"},
                                                            {"site", "Site"},
                                                            {"status", "Status"},
                                                            {"taken", "Taken from all"},
                                                            {"taken_own", "Taken from yours"},
                                                            {"total", "Total so far"},
                                                            {"upper", "High"},
                                                            {"value", "Value"},
                                                            {"volume", "Sales that move"},
                                                            {"volume_sum", "Sales, summed"}};
    static const std::map<std::string, std::string> endings{{"_lo", ", low"}, {"_hi", ", high"}, {"_sd", ", SD"}};
    if (aliases.contains(field)) return aliases.at(field);
    for (const auto& [ending, words] : endings) {
        const std::string stem = field.substr(0, field.size() - ending.size());
        if (field.ends_with(ending) && aliases.contains(stem)) return aliases.at(stem) + words;
    }
    return {};
}

}  // namespace potential
