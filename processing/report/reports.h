#pragma once

#include <QByteArray>
#include <QStringList>

#include "gpm/model_file.h"
#include "gpm/siting.h"
#include "gpm/validation.h"

namespace potential {

QByteArray fit_report(const gpm::Model& model, const gpm::Performance& performance, const QStringList& warnings);
QByteArray validation_report(const gpm::Model& model, const gpm::Validation& validation,
                             const gpm::FoldOptions& options);
QByteArray volume_report(const gpm::Model& model, const gpm::MarketVolume& volume, const QStringList& warnings);

/// How the outlets that `marketvolume` places differ from today's. Empty if they do not.
QString unlike_today(const gpm::Fit& fit);

}  // namespace potential
