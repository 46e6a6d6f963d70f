#include "inference/screening.h"

#include <unordered_map>

#include "base/statistics.h"
#include "spatial/geometry.h"

namespace gpm {
namespace {

/// Squares of larger numbers, summed over many outlets, would overflow.
constexpr double largest_number = 1e100;

bool usable(const Values& values) {
    return std::none_of(values.begin(), values.end(), [](double value) { return std::abs(value) > largest_number; });
}

/// How a period differs from the one before.
struct PeriodChange {
    double gone = unknown;   // The share of the outlets.
    double shift = unknown;  // The median change in the others' log volumes.
    double error = unknown;  // Its standard error.
    Indices absent;          // The earlier rows of those that are gone.
};

PeriodChange step_to(const Panel& panel, Index period) {
    const Outlets& rows = panel.rows;
    const Indices& before = panel.by_period[period - 1];
    std::unordered_map<std::string_view, double> volumes;
    for (const Index i : panel.by_period[period]) volumes[rows.ids[i]] = rows.volumes[i];
    const Indices stayed = among(before, [&](Index i) { return volumes.contains(rows.ids[i]); });
    const Indices both = among(stayed, [&](Index i) { return rows.volumes[i] > 0 && volumes[rows.ids[i]] > 0; });
    const Values changes = each(both, [&](Index i) { return std::log(volumes[rows.ids[i]] / rows.volumes[i]); });
    PeriodChange step{1 - real(stayed.size()) / real(before.size())};
    step.absent = among(before, [&](Index i) { return !volumes.contains(rows.ids[i]); });
    if (changes.size() < 5) return step;
    step.shift = median(changes);
    step.error = 0.93 * (quantile(changes, 0.75) - quantile(changes, 0.25)) / std::sqrt(real(changes.size()));
    return step;
}

/// A few outlets often share an address. Many on one point, or sharing on most, are a fault in the table.
Indices stacked(const DistinctPlaces& apart) {
    const Index count = apart.of.size();
    Indices sizes(apart.places.size());
    for (const Index place : apart.of) ++sizes[place];
    const Index too_many = 3 * apart.places.size() < 2 * count ? 2 : std::max<Index>(6, count / 20);
    return where(count, [&](Index i) { return sizes[apart.of[i]] >= too_many; });
}

}  // namespace

void check_outlets(const Outlets& outlets) {
    const Index n = outlets.size();
    if (n > max_outlets) {
        throw Error("There are " + std::to_string(n) + " outlets; the limit is 2,000,000. Fit one region at a time.");
    }
    const auto absent_or_whole = [&](Index size) { return size == 0 || size == n; };
    bool whole = outlets.volumes.size() == n && absent_or_whole(outlets.ids.size()) &&
                 absent_or_whole(outlets.owners.size()) && absent_or_whole(outlets.periods.size()) &&
                 absent_or_whole(outlets.coordinates.size()) && absent_or_whole(outlets.ages.size()) &&
                 absent_or_whole(outlets.names.size()) &&
                 (outlets.period_times.empty() || outlets.period_times.size() == outlets.period_names.size());
    for (const Index period : outlets.periods) whole = whole && period < outlets.period_names.size();
    for (const Covariate& covariate : outlets.covariates) {
        whole = whole && covariate.values.size() == n;
        for (const Smoothed& reading : covariate.smoothed) whole = whole && reading.values.size() == n;
        if (!usable(covariate.values))
            throw Error("The covariate \"" + covariate.name + "\" has infinite or absurdly large values.");
    }
    for (const Attribute& attribute : outlets.attributes) {
        whole = whole && attribute.size() == n &&
                !(attribute.is_category() && (attribute.attractiveness || !attribute.numbers.empty()));
        if (!usable(attribute.numbers))
            throw Error("The attribute \"" + attribute.name + "\" has infinite or absurdly large values.");
    }
    if (!whole) throw Error("The outlets' lists differ in length.");
    const Values& times = outlets.period_times;
    if (!usable(outlets.ages) || range_of(outlets.ages).low < 0 || !std::isfinite(sum(times)) ||
        !std::is_sorted(times.begin(), times.end()))
        throw Error("An age is negative or infinite, or the periods' times are out of order.");
    if (!usable(outlets.volumes)) throw Error("A sales figure is infinite or absurdly large.");
    if (!std::all_of(outlets.places.begin(), outlets.places.end(),
                     [](const Point& p) { return distance(p, {}) < 1e12; })) {
        throw Error("An outlet's coordinates are not numbers, or lie far beyond the Earth.");
    }
    if (outlets.streets) outlets.streets->check_size(outlets.places);
}

Note note_about(Notice notice, const Outlets& outlets, const Indices& which) {
    const Indices first(which.data(), which.data() + std::min<Index>(which.size(), 5));
    return {notice, real(which.size()), pick(outlets.ids, first), named_rows(outlets, which)};
}

Indices screen(const Outlets& outlets, Notes& notes) {
    Indices observed = where(outlets.size(), [&](Index i) { return known(outlets.volumes[i]); });
    if (observed.empty()) {
        throw Error("None of the " + std::to_string(outlets.size()) + " outlets has sales. Check the sales field.");
    }
    const DistinctPlaces apart = distinct(outlets.places);
    if (apart.places.size() < 2) {
        throw Error(outlets.size() == 1
                        ? "There is only one outlet. A model needs about ten with sales, and 30 or more to be useful."
                        : "All the outlets are in one place. A model needs outlets in several places; check their "
                          "coordinates.");
    }
    if (const Indices many = stacked(apart); !many.empty())
        notes.push_back(note_about(Notice::shared_places, outlets, many));
    for (const Covariate& covariate : outlets.covariates) {
        const Indices missed = where(outlets.size(), [&](Index i) { return !known(covariate.values[i]); });
        if (2 * missed.size() > outlets.size()) {
            throw Error("The raster \"" + covariate.name + "\" has no value at " + std::to_string(missed.size()) +
                        " of the " + std::to_string(outlets.size()) +
                        " outlets. Check that it covers them, and that both layers have the right CRS.");
        }
        if (!missed.empty())
            notes.push_back(
                {Notice::outside_covariate, real(missed.size()), {covariate.name}, named_rows(outlets, missed)});
        observed = among(observed, [&](Index i) { return known(covariate.values[i]); });
    }

    // Two equal readings of one place would drive the noise to 0 and the likelihood to infinity.
    const auto key = [&](Index i) { return std::pair(apart.of[i], outlets.volumes[i]); };
    std::stable_sort(observed.begin(), observed.end(), [&](Index a, Index b) { return key(a) < key(b); });
    Indices kept;
    Indices repeats;
    for (const Index i : observed) (!kept.empty() && key(kept.back()) == key(i) ? repeats : kept).push_back(i);
    if (!repeats.empty()) notes.push_back(note_about(Notice::repeated_rows, outlets, repeats));
    if (kept.empty()) throw Error("No outlet has both sales and a value in every raster.");
    // Near outlets are kept near in memory.
    return pick(kept, BoxTree(pick(outlets.places, kept), 64).order());
}

Notes screen_periods(const Panel& panel, Index rows_given) {
    Notes notes;
    // A few gaps are usual, and change nothing.
    if (const Indices gaps = where(panel.rows.size(), [&](Index i) { return i >= rows_given; });
        20 * gaps.size() > rows_given)
        notes.push_back(note_about(Notice::missing_rows, panel.rows, gaps));
    const Index latest = panel.by_period.size() - 1;
    if (latest == 0) return notes;
    const Labels name{panel.rows.period_names[latest]};
    Values gone;
    Values shifts;
    for (Index t = 1; t < latest; ++t) {
        const PeriodChange step = step_to(panel, t);
        gone.push_back(step.gone);
        shifts.push_back(std::abs(step.shift));
    }
    const PeriodChange last = step_to(panel, latest);
    if (last.gone > std::fmax(0.2, 3 * median(gone)))
        notes.push_back({Notice::absent_latest, last.gone, name, named_rows(panel.rows, last.absent)});
    // Seasons shift the level too, so the earlier steps say what is usual.
    if (std::abs(last.shift) > std::fmax(std::log(1.25), 1.25 * quantile(shifts, 0.9)) + 3 * last.error)
        notes.push_back({Notice::level_shift, std::exp(last.shift), name});
    return notes;
}

void check_estimable(const Problem& problem, bool intercept) {
    const Index parameters = problem.fixed_count() + 1 + problem.bounds.free().size();
    if (problem.size() <= parameters) {
        throw Error(
            "Only " + std::to_string(problem.size()) + " outlets have usable sales, and this model has " +
            std::to_string(parameters) + " parameters to estimate. It needs at least " +
            std::to_string(parameters + 1) +
            " outlets with sales, and 30 or more to be useful. Add outlets, or use fewer rasters and attributes.");
    }
    const double largest = arma::abs(problem.volumes).max();
    if (problem.volumes.max() == problem.volumes.min() && (intercept || largest == 0)) {
        throw Error(
            "All the sales are equal, so there is nothing to explain. A model needs sales that differ; check the sales "
            "field.");
    }
    if (largest < 1 / largest_number) throw Error("The sales are absurdly small. Give them in a smaller unit.");
    const LeastSquares ols(problem.columns.cols(arma::find(problem.ridge == 0)));
    const arma::vec u = problem.response.to_scale(problem.volumes);
    if (!ols.basis.empty() && ols.valid && arma::norm(ols.residuals(u)) < 1e-11 * arma::norm(u)) {
        throw Error("The rasters and attributes give the sales exactly. Is the sales field itself among them?");
    }
}

}  // namespace gpm
