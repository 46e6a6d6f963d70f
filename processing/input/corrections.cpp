#include "input/corrections.h"

#include <algorithm>
#include <map>

namespace potential {
namespace {

using gpm::Correction;

struct CorrectionWording {
    const char* warning;  // {} stands for the number of rows, and the first outlets.
    // {0} stands for the volume, {1} for that over the value, {2} for the value in per cent, and {3} for the old id.
    const char* problem;
    const char* action;  // {} stands for the new volume.
};

CorrectionWording wording_of(Correction::Kind kind) {
    constexpr const char* unknown = "Counted as open, with unknown sales";
    switch (kind) {
        case Correction::not_open:
            return {
                "Some rows have 0 before an outlet's first sales or after its last: {}. They are taken to mean not "
                "open. If such an outlet was open, leave its sales empty instead.",
                "0 before its first sales or after its last", "Counted as not open"};
        case Correction::blank_end:
            return {
                "Some rows have no sales before an outlet's first figure or after its last: {}. They count as open, so "
                "those outlets compete. If they mean not open, remove the rows or write 0 in them.",
                "No sales before its first figure or after its last", unknown};
        case Correction::handed_over:
            return {
                "Some outlets change their id, and have a row under each id in the period of the change: {}. The two "
                "rows are summed.",
                "Its id changes in this period", "Its sales are added to the new id's"};
        case Correction::renumbered:
            return {
                "Some new ids begin where an old id has just ended: {}. Each pair is taken as one outlet that was "
                "renumbered, under its new id. If an outlet really is new, give its opening date.",
                "Begins where the id {3} has just ended", "Joined with that outlet"};
        case Correction::scaled_up:
            return {
                "Some outlets' first figures are for part of a period, as the opening dates show: {}. Each is scaled "
                "up to a whole period.",
                "Its sales of {0} are for {2} of the period", "Scaled up to {}"};
        case Correction::part_first:
            return {
                "New outlets' first figures seem to be for part of a period, so they count as unknown: {}. Only an "
                "outlet with an opening date, and a fifth of the period or more, can be scaled up.",
                "Its first sales, {0}, seem to be for part of the period", unknown};
        case Correction::part_last:
            return {"Closed outlets' last figures seem to be for part of a period, so they count as unknown: {}.",
                    "Its last sales, {0}, may be for part of the period", unknown};
        case Correction::wild:
            return {
                "In some rows, the sales are far from their outlet's others: {}. They count as unknown. Check them for "
                "another unit, such as thousands, and for typing errors.",
                "Its sales of {0} are far from the {1} that its other rows suggest", unknown};
    }
    return {};
}

}  // namespace

void check_one_unit(const gpm::Outlets& rows, gpm::Indices latest, Problems& problems, Run& run) {
    constexpr double least_gap = 50;
    std::erase_if(latest, [&](Index i) { return !(rows.volumes[i] > 0); });
    std::sort(latest.begin(), latest.end(), [&](Index a, Index b) { return rows.volumes[a] < rows.volumes[b]; });
    // A single outlet is the fit's to judge.
    for (Index k = 2; k + 2 <= latest.size(); ++k) {
        const double low = rows.volumes[latest[k - 1]];
        const double high = rows.volumes[latest[k]];
        if (high < least_gap * low) continue;
        const auto gap = latest.begin() + static_cast<std::ptrdiff_t>(k);
        const gpm::Indices fewer =
            2 * k < latest.size() ? gpm::Indices(latest.begin(), gap) : gpm::Indices(gap, latest.end());
        run.warn(
            "{} outlets sell {} or less, and the other {} sell {} or more. If some are in another unit, such as "
            "thousands, correct them: they are used as they are.",
            k, low, latest.size() - k, high);
        problems.add(rows, fewer, "Its sales may be in another unit than most outlets'", "Used as it is");
        return;
    }
}

void tell_corrections(const gpm::Outlets& rows, const gpm::CheckedHistory& checked, Problems& problems, Run& run) {
    std::map<Correction::Kind, gpm::Labels> ids;
    for (const Correction& one : checked.corrections) {
        const CorrectionWording words = wording_of(one.kind);
        problems.add(rows, {one.row},
                     phrase(words.problem, rows.volumes[one.row], rows.volumes[one.row] / one.value, percent(one.value),
                            rows.ids[one.earlier]),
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
