// A dialog that uses a model opens with the model, owner and trading area of the last run, so that none is entered
// twice.
#pragma once

#include <qgsprocessingparameters.h>

namespace potential {

void note_run(const QVariantMap& values, const QVariantMap& results);
/// Changes what a dialog shows at first, and nothing for a script.
void offer_recent(QgsProcessingParameterDefinition& parameter);

}  // namespace potential
