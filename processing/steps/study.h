// A fitted model put to use: its rasters, and the kind of outlet that would open.
#pragma once

#include "gpm/siting.h"
#include "input/area.h"
#include "input/covariates.h"

namespace potential {

void declare_model(Declarations& declare);
/// MODEL, COVARIATES, OWNER and NEW_OUTLET.
void declare_study(Declarations& declare);
void declare_new_demand_share(Declarations& declare);

/// Reads the MODEL parameter's file.
gpm::Model load_model(const Run& run);

/// The area to map around some outlets.
Area outlets_area(const Frame& frame, const gpm::Outlets& outlets, double max_cells, Run& run);

class Study {
public:
    Study(gpm::Model model, Run& run);
    Study(const Study&) = delete;
    Study& operator=(const Study&) = delete;

    const gpm::Model& model() const { return model_; }
    const gpm::Fit& fit() const { return model_.fit; }
    const Frame& frame() const { return frame_; }
    const gpm::Stake& stake() const { return stake_; }
    Area area(double max_cells) const { return outlets_area(frame_, fit().outlets, max_cells, run_); }

    /// The new outlet at each of these coordinates.
    gpm::Sites sites(const Coordinates& coordinates, const Crs& crs);
    /// The new outlet at each of a layer's points, whose own fields override its attributes.
    gpm::Sites sites(const Rows& rows);

    /// Warns if the fit's own report says not to rely on it.
    void remind() const;

private:
    void check_labels(Index attribute, const gpm::Labels& labels) const;
    void set_attribute(const QString& name, const QString& value);

    Run& run_;
    gpm::Model model_;
    Frame frame_;
    Covariates covariates_;
    gpm::Stake stake_;
    std::vector<gpm::Attribute> new_outlet_;
};

}  // namespace potential
