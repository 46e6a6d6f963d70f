#include "algorithms/tools.h"
#include "output/styles.h"
#include "steps/candidates.h"

namespace potential {
namespace {

void declare_peaks(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare.choice({"SURFACE", "Surface", "Beside today's outlets, or as if there were none."},
                   {"Conditional potential", "Potential"}, 0);
    declare.integer({"COUNT", "Number of peaks", "The highest this many are returned."}, gpm::PeakOptions().count, 1,
                    10'000);
    declare.metres({"MIN_SPACING", "Least distance between peaks, in metres",
                    "By default the typical spacing of today's outlets."});
    declare.feature_output(
        {"OUTPUT", "Peaks",
         "Each with its height, the SD of that, and the radius within which the true peak lies with 90% chance."},
        Declarations::points, Declarations::by_default);
}

void run_peaks(Run& run) {
    LoadedModel loaded(run);
    const gpm::PeakOptions options{run.arguments.choice<int>("SURFACE") == 0, *run.arguments.count("COUNT"),
                                   run.arguments.number("MIN_SPACING")};
    const Candidates cells(loaded, nullptr, nullptr, run);
    gpm::Indices chosen;
    gpm::Values values;
    gpm::Values sds;
    gpm::Values radii;
    for (const gpm::Peak& peak : gpm::peaks(loaded.fit(), cells.sites(), cells.positions(), options, run.progress)) {
        chosen.push_back(peak.cell);
        values.push_back(peak.value);
        sds.push_back(peak.sd);
        radii.push_back(peak.radius);
    }
    if (chosen.size() < options.count)
        run.warn("The surface has fewer peaks this far apart than were asked for: only {}.", chosen.size());
    loaded.remind();
    cells.table(chosen)
        .ranks()
        .numbers("value", values)
        .numbers("value_sd", sds)
        .numbers("radius", radii)
        .write("OUTPUT", run, ranked_style(chosen.size()));
}

}  // namespace

Tool peaks_tool() {
    return {"peaks",
            "Find the peaks of a map",
            Group::decide,
            "Finds the highest local maxima of the potential, and how sure their height and place are.",
            "The radius is in metres. The true peak is sought within one spacing of the mapped one, so a radius near "
            "that spacing means that the data do not pin the peak down.\n\nPeaks ignore what new outlets would take "
            "from each other. For a plan, use \"Find the best sites\".",
            "peaks,maxima,hot spots,potential",
            declare_peaks,
            run_peaks};
}

}  // namespace potential
