#pragma once

#include "host/run.h"

namespace potential {

Tool estimate_tool();
Tool fit_tool();
Tool map_tool();
Tool crossvalidate_tool();
Tool predict_tool();
Tool peaks_tool();
Tool bestsites_tool();
Tool bestclosures_tool();
Tool plan_tool();
Tool compare_tool();
Tool review_tool();
Tool marketvolume_tool();
Tool scenario_tool();
Tool catchments_tool();
Tool cover_tool();
Tool density_tool();
Tool closeness_tool();
Tool simulate_tool();

inline std::vector<Tool> all_tools() {
    return {estimate_tool(), fit_tool(),       map_tool(),          crossvalidate_tool(), predict_tool(),
            peaks_tool(),    bestsites_tool(), bestclosures_tool(), marketvolume_tool(),  scenario_tool(),
            plan_tool(),     compare_tool(),   review_tool(),       catchments_tool(),    cover_tool(),
            density_tool(),  closeness_tool(), simulate_tool()};
}

}  // namespace potential
