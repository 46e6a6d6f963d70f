// What a model is fitted to, and the places for which it is asked.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "gpm/streets.h"

namespace gpm {

using Labels = std::vector<std::string>;

inline constexpr Index max_outlets = 2'000'000;

/// A raster's values after smoothing by a Gaussian kernel whose SD is `bandwidth` metres.
struct Smoothed {
    double bandwidth = 0;
    Values values;
};

/// A raster, read at the outlets. A value is unknown where the raster has none.
struct Covariate {
    std::string name;
    Values values;
    bool never_negative = false;     ///< No cell is negative, so the fit may try the logarithm.
    std::vector<Smoothed> smoothed;  ///< Other readings, among which the fit may choose.
};

/// A property of the outlets themselves: either numbers or labels. An empty label is a missing one.
struct Attribute {
    std::string name;
    Values numbers;
    Labels labels;
    bool attractiveness = false;  ///< Weighs the outlet's pull on its rivals, and enters the mean as a logarithm.

    bool is_category() const { return !labels.empty(); }
    Index size() const { return is_category() ? labels.size() : numbers.size(); }
};

/// A row per outlet, or per outlet and period. Every list but the first two may be empty.
struct Outlets {
    Points places;
    Values volumes;  ///< Unknown for an outlet that only competes.
    std::vector<Covariate> covariates;
    std::vector<Attribute> attributes;
    Labels ids;  ///< Needed with periods, where they link an outlet's rows.
    Labels owners;
    Indices periods;  ///< Positions in `period_names`, which run from earliest to latest.
    Labels period_names;
    std::vector<std::array<double, 2>> coordinates;  ///< The caller's own, carried along and never read.
    /// In years, in the row's period. An unknown one counts from the outlet's first period, or if that is the first of
    /// all, is old.
    Values ages;
    Values period_times;  ///< In years, ascending, for each of `period_names`. Without them, periods are a year apart.
    /// If set, outlets compete along these. A model file does not hold them: set them again after reading one.
    std::shared_ptr<const Streets> streets;
    Labels names;  ///< What people call the outlets, carried along and never read.

    Index size() const { return places.size(); }
    Outlets rows(const Indices& chosen) const;
};

/// Places for a new outlet.
struct Sites {
    Points places;
    /// A list per covariate of the fit, smoothed by the bandwidth of its Form.
    std::vector<Values> covariates;
    /// One per attribute of the fit, each with a value per place or one for all. None means the typical outlet.
    std::vector<Attribute> attributes;
    /// One per place or one for all. An empty label is a newcomer's. None means the Stake's owner, if there is one.
    Labels owners;
    Values ages;  ///< In years, one per place or one for all. None means default_age.
    /// For each place, the outlet of the fit that would move there or that it replaces, and so is not its neighbour.
    /// Usually none. An index past the last outlet stands for no such outlet.
    Indices homes;

    Index size() const { return places.size(); }
    Sites rows(const Indices& chosen) const;
};

/// Each outlet's kind: its first category, else its owner. Empty if there is neither.
const Labels& kinds_of(const Outlets& outlets);
const Labels& kinds_of(const Sites& sites);

/// By this age, an outlet's sales have mostly settled.
inline constexpr double settling_years = 3;

/// The age for which a new outlet is forecast: that one, or the oldest known if less.
double default_age(const Outlets& outlets);

/// How far, in metres, an outlet may seem to shift between two geocodings without having moved.
double geocoding_drift(double spacing);

/// The bandwidths worth offering in Covariate::smoothed.
Values trial_bandwidths(const Points& places);

/// The attributes of the owner's typical outlet, or of anyone's: the median number and the commonest label.
std::vector<Attribute> typical_attributes(const Outlets& outlets, const std::optional<std::string>& owner = {});

}  // namespace gpm
