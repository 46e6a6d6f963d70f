// How a model finds the layers of its fit again. It keeps no address of a server, and no password.
#pragma once

#include <qgsprocessingcontext.h>

#include "gpm/model_file.h"

namespace potential {

gpm::LayerSource remember(const QgsMapLayer& layer, const QString& name, QgsProcessingContext& context);
/// Adds the way to each layer's file from the model's.
void relate_to(const QString& model_file, gpm::Provenance& provenance);

/// The default if the file cannot be read. Loading the model then says why.
gpm::Provenance provenance_in(const QString& model_file);

/// A parameter's value: the project's layer, else the local file, else the file as it lay from the model, else one of
/// its name beside the model. Invalid if there is none.
QVariant recall_raster(const gpm::LayerSource& source, const QString& model_file, QgsProcessingContext& context);
QVariant recall_vector(const gpm::LayerSource& source, const QString& model_file, QgsProcessingContext& context);

}  // namespace potential
