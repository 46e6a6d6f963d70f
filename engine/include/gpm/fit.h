// Fitting the potential model. docs/method.md defines the symbols.
#pragma once

#include "gpm/notes.h"
#include "gpm/options.h"
#include "gpm/outlets.h"

namespace gpm {

/// How an outlet's pull falls with distance d: f = exp(-(d / range)^shape), times (a_j / a_i)^power.
struct Decay {
    double range = 1;
    double shape = 1;
    double power = 0;
    double rival_weight = 1;  ///< Multiplies f between outlets of different owners.

    double exponent(double metres) const { return shape == 1 ? metres / range : std::pow(metres / range, shape); }
    double at(double metres) const { return std::exp(-exponent(metres)); }
    bool operator==(const Decay&) const = default;
};

/// The correlation of what the covariates leave unexplained.
struct Field {
    Correlation correlation = Correlation::exponential;
    double range = 1;
    double noise_share = 0.5;

    bool operator==(const Field&) const = default;
};

struct Parameters {
    Values coefficients;  ///< One per Term.
    double variance = 1;  ///< Of the latent field and the noise together.
    Field field;
    Decay decay;  ///< Without meaning where the strength is 0.
    double strength = 0;

    double noise_variance() const { return variance * field.noise_share; }
    double latent_variance() const { return variance * (1 - field.noise_share); }
    double latent_sd() const { return std::sqrt(latent_variance()); }
};

/// How a raster enters the model: smoothed first, then log(value + offset).
struct Form {
    double bandwidth = 0;
    bool logarithm = false;
    double offset = 0;
};

/// One column of the mean.
struct Term {
    enum class Kind { intercept, covariate, number, category, age, clustering };

    Kind kind = Kind::intercept;
    std::string name;
    Index source = 0;     ///< Which covariate or attribute.
    Interval seen;        ///< The range at the outlets. A covariate is rescaled so that this is [0, 1].
    double fill = 0;      ///< Stands in for a missing number.
    Labels labels;        ///< A category's column is 1 for these labels...
    bool others = false;  ///< ...or, for the pool of rare ones, for any label but these.
    /// A shrunk category's effect has a normal prior about 0, with this share of the variance. Others' is 0.
    double prior_share = 0;
    double years = 0;  ///< An age's column is exp(-age / years), held within `seen`.
    Decay decay;       ///< That of clustering is log(1 + the sum of f over today's outlets), rescaled as a covariate.

    /// Whether it describes the outlet itself, and not its place.
    bool is_of_outlet() const { return kind == Kind::number || kind == Kind::category || kind == Kind::age; }
};

/// How the outlets of one kind differ from all, as factors.
struct Kind {
    std::string label;
    double noise = 1;           ///< On the noise variance.
    double smearing = 1;        ///< On the lift.
    double young_smearing = 1;  ///< On that, for its young outlets.
    double level = 0;           ///< Added to the logarithm of the median.
    double young_level = 0;     ///< In its place, for its young outlets.
};

struct Noise {
    std::vector<Kind> kinds;    ///< In their labels' order. Empty where the data show no difference.
    double youth = 0;           ///< The noise variance is multiplied by exp(youth * exp(-age)).
    double young_smearing = 1;  ///< For the young outlets of a kind that is not listed.
    /// If known, a young outlet's noise variance above its median is multiplied by this, and `youth` holds only below.
    double young_upside = unknown;
};

/// What the fifth of the outlets with the best forecast places sell, over what all do, attributes and age aside.
struct PlaceLift {
    double ratio = unknown;
    Interval interval;
};

/// Where a closed outlet's sales go.
struct Diversion {
    double ratio = 0;         ///< The share that is passed on where other outlets stand near.
    double range = 1;         ///< An outlet's pull falls as (1 + distance / range)^-4...
    double rival_weight = 1;  ///< ...times this, if it has another owner.
    double reach = 1;         ///< A lone outlet of median size this far away gets half of that share.
};

/// The parameters with their 95% intervals. SDs and intervals are unknown without draws, and 0 wide if held.
struct Summary {
    struct Row {
        std::string name;
        double estimate = unknown;
        double sd = unknown;
        Interval interval;
    };
    std::vector<Row> rows;
    std::vector<Values> covariance;  ///< In the order of `rows`; empty without draws.
};

/// What happened to outlets when the nearest opening was within a band of distance.
struct OpeningEffect {
    Interval metres;
    Index cases = 0;
    double change = unknown;  ///< In log volume, from the period before to the period after, less the market's.
    double standard_error = unknown;
    double modelled = unknown;
};

/// How outlets that stayed open changed, against what the earlier periods' competition would have forecast.
struct NeighbourTest {
    Index cases = 0;         ///< Outlets that were forecast to change by 1% or more.
    double slope = unknown;  ///< Of the real changes in log volume on the forecast ones: 1 if those came true.
    double standard_error = unknown;
    double explained = unknown;  ///< The share of the real changes' variance.
};

/// Later openings against what the earlier periods would have forecast for them.
struct Backtest {
    std::string last_period;  ///< The last one that the forecasts saw.
    Values observed;
    Values forecast;
    double coverage = unknown;
    Values median;            ///< `forecast` is the mean.
    double ratio = unknown;   ///< The median of observed over `median`.
    double growth = unknown;  ///< The median factor by which forecasts were scaled for the market's growth.
    NeighbourTest neighbours;
    PlaceLift place_lift;
    Labels kinds;  ///< Each opening's, or none.
};

/// The interaction as measured from openings and closures.
struct Changes {
    Index periods = 0;
    Index openings = 0;
    Index closures = 0;
    double strength = 0;
    double standard_error = unknown;  ///< With outlets as clusters and the range held.
    Interval interval;                ///< From resampling outlets.
    Decay decay;
    std::vector<Parameters> draws;  ///< Only their decay and strength are set.
    std::vector<OpeningEffect> effects;
    Backtest backtest;
    /// An outlet sells exp(ramp * exp(-age / ramp_time)) of what it settles at.
    double ramp = 0;
    double ramp_time = 1;
    /// Set only if it forecasts what closures pass on better than the competition does.
    std::optional<Diversion> diversion;
    std::vector<Diversion> diversion_draws;
};

/// The competition index at the outlets, under each decay that a forecast uses. See street_excerpt.h.
struct OutletIndex {
    std::vector<Decay> decays;
    std::vector<Values> values;  ///< For each decay, and then each outlet.
    double reach = 0;            ///< Of the longest, in a straight line.
};

struct Fit {
    Options options;
    Outlets outlets;          ///< Those of the latest period. A large fit keeps only the smoothings that its forms use.
    Indices observed;         ///< The outlets in the likelihood.
    std::vector<Form> forms;  ///< One per covariate.
    std::vector<Term> terms;
    bool logarithmic = false;
    Index neighbours = 0;  ///< 0 if the algebra was exact.
    double spacing = 0;

    Parameters estimate;
    double lift = 1;  ///< From the median to the mean, on the logarithmic scale.
    double log_likelihood = unknown;
    double interaction_gain = unknown;  ///< In log-likelihood, over no interaction.
    double interaction_p = unknown;
    double loo_r2 = unknown;

    std::vector<Parameters> draws;  ///< Empty for Uncertainty::kriging.
    Summary summary;
    std::optional<Changes> changes;
    Notes notes;

    Noise noise;
    /// The share of the leave-one-out error left by attributes and age alone that place removes.
    double place_r2 = unknown;

    /// For each outlet without a known volume, in order, its conditional potential, which plans need. It may be empty.
    Values forecasts;

    /// Owners that from now on compete, and count, as one. The caller may set it; it is not saved.
    Labels merged;

    PlaceLift place_lift;
    /// The median of how far an outlet's volume is from its leave-one-out median forecast, as a share of that.
    double typical_error = unknown;
    /// Whether figures and their intervals come from one distribution; see docs/method.md. Not in formats 1 and 2.
    bool centred = false;

    /// With several periods, for each outlet: by what share a year its sales have grown faster than the market's, over
    /// the last three years.
    Values trends;
    /// Likewise, its volume in the period before, at the level of today's market.
    Values previous;

    OutletIndex outlet_index;  ///< Mostly empty, and always without streets.

    bool interacts() const { return estimate.strength != 0; }
};

/// Throws Error if the outlets or the options cannot give a model.
Fit fit(const Outlets& outlets, const Options& options = {}, const Progress& progress = {});

/// Each outlet against what the others say of its place. Forecasts are unknown outside the likelihood.
struct Performance {
    Values potential;
    Values factor;
    Values mean;
    Values low;
    Values high;
    Values z;
    Values percentile;
};
Performance performance(const Fit& fit, const Progress& progress = {});

/// Works out `place_r2`, `place_lift` and `typical_error`, which a model file of format 1 or 2 lacks.
void assess_places(Fit& fit, const Progress& progress = {});

/// A fit and its performance, for less than the two calls cost.
std::pair<Fit, Performance> fit_with_performance(const Outlets& outlets, const Options& options = {},
                                                 const Progress& progress = {});

}  // namespace gpm
