#include "algorithms/tools.h"
#include "output/styles.h"
#include "steps/candidates.h"

namespace potential {
namespace {

void declare_peaks(Declarations& declare) {
    declare_model_and_new_outlet(declare);
    declare_area(declare);
    declare.advanced().choice({"SURFACE", "Map to search",
                               "The conditional potential allows for competition from today's outlets. The potential "
                               "is what an outlet would sell if there were none."},
                              {"Conditional potential", "Potential"}, 0);
    declare.integer({"COUNT", "Number of peaks", "Only this many of the highest peaks are kept."},
                    gpm::PeakOptions().count, 1, 10'000);
    declare.advanced().metres({"MIN_SPACING", "Least distance between peaks, in metres",
                               "Keeps one hill from being listed several times. If you leave it empty, it is the "
                               "typical distance between today's outlets."});
    declare.feature_output({"OUTPUT", "Peaks",
                            "A point for each peak, with its sales, their uncertainty, and the radius within which the "
                            "true peak lies 9 times in 10."},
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
        run.warn(
            "The map has fewer peaks this far apart than you asked for: only {}. For more, lower the least distance "
            "between peaks (MIN_SPACING).",
            chosen.size());
    loaded.warn_if_unreliable();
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
            "Finds the high points of the potential, and says how sure their sales and their places are.",
            "Each peak has a radius in metres, within which the true peak probably lies. A small radius means that the "
            "place is well known. A radius close to the least distance between peaks means that the data cannot pin it "
            "down, since the search goes no farther.\n\nPeaks ignore what new outlets would take from each other. To "
            "choose several sites, use \"Find the best sites\".",
            "peaks,maxima,hot spots,potential",
            declare_peaks,
            run_peaks};
}

}  // namespace potential
