#pragma once

#include <string>

#include "gpm/model_file.h"
#include "gpm/siting.h"
#include "gpm/validation.h"

namespace potential {

std::string fit_report(const gpm::Model& model, const gpm::Performance& performance, const gpm::Labels& warnings);
std::string validation_report(const gpm::Model& model, const gpm::Validation& validation,
                              const gpm::FoldOptions& options);
std::string volume_report(const gpm::Model& model, const gpm::MarketVolume& volume, const gpm::Labels& warnings);

/// How the outlets that `marketvolume` places differ from today's. Empty if they do not.
std::string unlike_today(const gpm::Fit& fit);

}  // namespace potential
