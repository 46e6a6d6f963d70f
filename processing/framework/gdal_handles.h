#pragma once

#include <cpl_error.h>
#include <gdal.h>

#include <QString>
#include <memory>

namespace potential {

struct CloseDataset {
    void operator()(GDALDatasetH dataset) const { GDALClose(dataset); }
};
using Dataset = std::unique_ptr<void, CloseDataset>;

/// Collects this thread's GDAL errors while it lives. Some, such as a full disk at closing, have no return code.
class GdalErrors {
public:
    GdalErrors() { CPLPushErrorHandlerEx(&GdalErrors::note, &first_); }
    ~GdalErrors() { CPLPopErrorHandler(); }
    GdalErrors(const GdalErrors&) = delete;
    GdalErrors& operator=(const GdalErrors&) = delete;

    bool any() const { return !first_.isEmpty(); }
    const QString& first() const { return first_; }

private:
    static void CPL_STDCALL note(CPLErr level, CPLErrorNum /*number*/, const char* message) {
        QString& first = *static_cast<QString*>(CPLGetErrorHandlerUserData());
        if (level >= CE_Failure && first.isEmpty()) first = QString::fromUtf8(message);
    }

    mutable QString first_;
};

}  // namespace potential
