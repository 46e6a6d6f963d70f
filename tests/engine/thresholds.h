#pragma once

#include <utility>

#include "base/tuning.h"

namespace gpm::test {

/// The engine has these thresholds while this lives.
class OtherThresholds {
public:
    explicit OtherThresholds(const tuning::Thresholds& other) : usual_(std::exchange(tuning::thresholds, other)) {}
    ~OtherThresholds() { tuning::thresholds = usual_; }
    OtherThresholds(const OtherThresholds&) = delete;
    OtherThresholds& operator=(const OtherThresholds&) = delete;

private:
    tuning::Thresholds usual_;
};

}  // namespace gpm::test
