#include "algorithms/shared/features.h"

namespace potential {

Features::Features(Run& run) : rows_(*run.layers.vector("INPUT"), run), metric_(Crs(), {}, run.transforms()) {
    for (Index row = 0; row < rows_.size(); ++row) {
        const QgsGeometry geometry = rows_.feature(row).geometry();
        if (geometry.isEmpty() || !geometry.boundingBox().isFinite()) continue;
        const QgsRectangle box = geometry.boundingBox();
        middles_.push_back({box.center().x(), box.center().y()});
        corners_.insert(corners_.end(), {{box.xMinimum(), box.yMinimum()}, {box.xMaximum(), box.yMaximum()}});
        if (box.area() > 0)
            corners_.insert(corners_.end(), {{box.xMinimum(), box.yMaximum()}, {box.xMaximum(), box.yMinimum()}});
    }
    check_coordinates(corners_, rows_.crs(), rows_.title(), run);
    if (middles_.size() < rows_.size())
        run.warn(QObject::tr("Features skipped because they have no geometry: %1."), rows_.size() - middles_.size());
    metric_ = MetricCrs(rows_.crs(), corners_, run.transforms());
}

}  // namespace potential
