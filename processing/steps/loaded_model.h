// A fitted model put to use: its rasters, and the kind of outlet that would open.
#pragma once

#include "gpm/siting.h"
#include "input/area.h"
#include "input/covariates.h"

namespace potential {

/// MODEL and STREETS.
void declare_model(Declarations& declare);
/// OWNER and MERGE_WITH.
void declare_owner(Declarations& declare);
/// COVARIATES, NEW_OUTLET and YEARS_OPEN.
void declare_new_outlet(Declarations& declare);
/// All three.
void declare_model_and_new_outlet(Declarations& declare);
/// COVARIATES, where no new outlet needs them.
void declare_rasters_to_show(Declarations& declare);
void declare_new_demand_share(Declarations& declare);

/// Reads the MODEL parameter's file, and the streets if the fit had any. Streets for a fit without are refused, unless
/// the caller has its own use for them. With `lone_sites`, the model serves only for forecasts at those.
gpm::Model load_model(Run& run, bool uses_streets_itself = false, const Rows* lone_sites = nullptr);

/// Whether a site has a place, and a value in every raster.
bool has_covariates(const gpm::Sites& sites, Index i);

/// The area to map around some outlets.
Area outlets_area(const MetricCrs& metric, const gpm::Outlets& outlets, double max_cells, Run& run);

class LoadedModel {
public:
    enum Use { with_new_outlet, without_new_outlet };
    /// Reads the parameters that are declared for that use. Without a new outlet, the rasters are not needed or read.
    explicit LoadedModel(Run& run, Use use = with_new_outlet) : LoadedModel(load_model(run), use, run) {}
    LoadedModel(gpm::Model model, Use use, Run& run);
    /// A model that was just fitted, for the typical new outlet.
    LoadedModel(gpm::Model model, Covariates covariates, Run& run);
    LoadedModel(const LoadedModel&) = delete;
    LoadedModel& operator=(const LoadedModel&) = delete;

    const gpm::Model& model() const { return model_; }
    const gpm::Fit& fit() const { return model_.fit; }
    const MetricCrs& metric() const { return metric_; }
    const std::optional<std::string>& owner() const { return owner_; }
    /// Whether it is OWNER, or merged with it.
    bool is_own(const std::string& owner) const;
    /// Empty if the points do not name their owners, in this field or by default in the model's.
    gpm::Labels owners_of(const Rows& rows, const std::string& owner_field = {}) const;

    /// Reads NEW_DEMAND_SHARE.
    gpm::Stake stake() const { return {owner_, run_.arguments.number("NEW_DEMAND_SHARE")}; }
    Area area(double max_cells) const { return outlets_area(metric_, fit().outlets, max_cells, run_); }

    /// The new outlet at each of these coordinates.
    gpm::Sites sites(const Coordinates& coordinates, const Crs& crs);
    /// The same at a layer's points, whose CRS is checked.
    gpm::Sites at_points(const Rows& rows);
    /// The new outlet at each of a layer's points, whose own fields override its attributes and age, and give
    /// its owner if OWNER does not.
    gpm::Sites sites(const Rows& rows, const std::string& owner_field = {});

    /// Another owner's new outlet at each of a layer's points. What its fields do not say is typical of that owner.
    gpm::Sites rivals(const Rows& rows, const std::string& owner_field = {});

    /// What is taken for granted about a new outlet, in sentences.
    const gpm::Labels& assumptions() const { return assumptions_; }
    /// Warns if the fit's own report says not to rely on it, or its backtest missed.
    void warn_if_unreliable() const;

private:
    void read_new_outlet();
    void describe_new_outlet();

    /// Where a point has no value of its own, the sites keep theirs.
    void read_own_values(const Rows& rows, gpm::Sites& sites) const;
    /// -1 if the points have none.
    int attribute_field(const Rows& rows, const std::string& name) const;
    void check_labels(Index attribute, const gpm::Labels& labels) const;
    void check_numbers(Index attribute, const gpm::Values& numbers) const;
    void set_attribute(const std::string& name, const std::string& value);

    Run& run_;
    gpm::Model model_;
    MetricCrs metric_;
    Covariates covariates_;
    std::optional<std::string> owner_;
    std::vector<gpm::Attribute> new_outlet_;
    double years_open_;
    gpm::Labels assumptions_;
};

}  // namespace potential
