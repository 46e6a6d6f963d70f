#pragma once

#include "framework/text.h"

namespace potential {

/// The values that stand for "no data" though nothing declares them: −9999, −666666666, 65535 and their like.
struct Codes {
    Index count = 0;
    double example = gpm::unknown;

    void forget(double& value) {
        if (count++ == 0) example = value;
        value = gpm::unknown;
    }
    QString text() const { return QString::number(example, 'g', 10); }
};

/// Makes them unknown. A value counts only if it is ten times as far from 0 as any ordinary one on its side.
Codes forget_codes(gpm::Values& values);
/// The same, and −1 too if all the others are 10 or more. That takes a whole field to tell, and not a raster's window.
Codes forget_field_codes(gpm::Values& values);

}  // namespace potential
