#include "input/codes.h"

#include <algorithm>

namespace potential {
namespace {

/// In ascending order, and as Float32 rounds them, since a raster may have.
std::vector<float> usual_codes() {
    std::vector<float> codes{-99,    999,    -999,           -999.9F, -999.99F, -9999, -9999.9F,      -9999.99F,
                             -32767, -32768, -2147483648.0F, 9999,    32767,    65535, 2147483647.0F, 4294967295.0F};
    for (std::int64_t ones = 11'111; ones < 10'000'000'000; ones = 10 * ones + 1) {
        for (std::int64_t digit = 1; digit <= 9; ++digit) codes.push_back(static_cast<float>(-digit * ones));
        codes.push_back(static_cast<float>(9 * ones));
    }
    std::sort(codes.begin(), codes.end());
    return codes;
}

}  // namespace

bool may_be_code(double value) {
    static const std::vector<float> codes = usual_codes();
    return (value <= -99 || value == 999 || value == 9999 || value >= 32767) && std::abs(value) < 1e10 &&
           std::binary_search(codes.begin(), codes.end(), static_cast<float>(value));
}

void CodeFinder::learn(const gpm::Values& values) {
    for (const double value : values) {
        if (may_be_code(value)) {
            ++counts_[value];
        } else {
            ordinary_ = {std::fmin(ordinary_.low, value), std::fmax(ordinary_.high, value)};
        }
    }
}

Codes CodeFinder::forget(gpm::Values& values) const {
    CodeFinder with_these = *this;
    with_these.learn(values);
    const auto [low, high] = with_these.ordinary_;
    Codes found;
    for (double& value : values) {
        if (!may_be_code(value)) continue;
        const double gap = counts_.contains(value) && counts_.at(value) >= 100 ? 1.1 : 10;
        if (value <= gap * low || value >= gap * high) found.forget(value);
    }
    return found;
}

Codes blank_missing_codes(gpm::Values& values) {
    Codes found = CodeFinder().forget(values);
    const auto large = std::count_if(values.begin(), values.end(), [](double value) { return value >= 10; });
    if (large == 0 || std::any_of(values.begin(), values.end(), [](double value) { return value < 10 && value != -1; }))
        return found;
    for (double& value : values) {
        if (value == -1) found.forget(value);
    }
    return found;
}

}  // namespace potential
