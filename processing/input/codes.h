#pragma once

#include <map>

#include "host/text.h"

namespace potential {

/// The values that stand for "no data" though nothing declares them: −9999, −666666666, 65535 and their like.
struct Codes {
    Index count = 0;
    double example = gpm::unknown;

    void forget(double& value) {
        if (count++ == 0) example = value;
        value = gpm::unknown;
    }
    std::string text() const { return significant(example, 10); }
};

bool may_be_code(double value);

/// Tells codes from real values, by the values that it has been shown.
class CodeFinder {
public:
    void learn(const gpm::Values& values);
    /// Makes them unknown. A code is ten times as far from 0 as any ordinary value on its side, these included. One
    /// that was seen a hundred times need only stand clear of them.
    Codes forget(gpm::Values& values) const;

private:
    gpm::Interval ordinary_{0, 0};
    std::map<double, Index> counts_;
};

/// Those of a whole field, with −1 if all the other values are 10 or more.
Codes blank_missing_codes(gpm::Values& values);

}  // namespace potential
