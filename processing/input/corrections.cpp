#include "input/corrections.h"

#include <map>

namespace potential {
namespace {

using gpm::Correction;

struct CorrectionWording {
    const char* warning;  // {} stands for the number of rows, and the first outlets.
    const char* problem;  // {0} stands for the volume, {1} for the value, {2} for that in per cent, {3} for the old id.
    const char* action;   // {} stands for the new volume.
};

CorrectionWording wording_of(Correction::Kind kind) {
    constexpr const char* unknown = "Counted as open, with unknown sales";
    switch (kind) {
        case Correction::not_open:
            return {
                "Rows with 0 before an outlet's first sales or after its last: {}. They are taken to mean not open. If "
                "such an outlet was open, leave its sales empty instead.",
                "0 before its first sales or after its last", "Counted as not open"};
        case Correction::renumbered:
            return {
                "New ids that begin where an old id has just ended: {}. Each pair is taken as one outlet that was "
                "renumbered, under its new id. If an outlet really is new, give its opening date.",
                "Begins where the id {3} has just ended", "Joined with that outlet"};
        case Correction::scaled_up:
            return {
                "First figures that are for part of a period, as the opening dates show: {}. Each is scaled up to a "
                "whole period.",
                "Its sales of {0} are for {2} of the period", "Scaled up to {}"};
        case Correction::part_first:
            return {
                "New outlets' first figures seem to be for part of a period, so they count as unknown: {}. Only an " "outlet with an opening date, and a fifth of the period or more, can be scaled up.",
                "Its first sales, {0}, seem to be for part of the period", unknown};
        case Correction::part_last:
            return {"Closed outlets' last figures seem to be for part of a period, so they count as unknown: {}.",
                    "Its last sales, {0}, may be for part of the period", unknown};
        case Correction::wild:
            return {
                "Rows whose sales are far from their outlet's others: {}. They count as unknown. Check them for "
                "another unit, such as thousands, and for typing errors.",
                "Its sales of {0} are {1} times what its other rows suggest", unknown};
    }
    return {};
}

}  // namespace

void tell_corrections(const gpm::Outlets& rows, const gpm::CheckedHistory& checked, Problems& problems, Run& run) {
    std::map<Correction::Kind, gpm::Labels> ids;
    for (const Correction& one : checked.corrections) {
        const CorrectionWording words = wording_of(one.kind);
        problems.add(rows, {one.row},
                     phrase(words.problem, rows.volumes[one.row], one.value, percent(one.value), rows.ids[one.earlier]),
                     phrase(words.action, checked.volumes[one.row]));
        ids[one.kind].push_back(rows.ids[one.row]);
    }
    for (auto& [kind, names] : ids) {
        const Index count = names.size();
        names.erase(std::unique(names.begin(), names.end()), names.end());
        run.warn(wording_of(kind).warning, phrase("{} ({})", count, listed(names, 5)));
    }
}

}  // namespace potential
