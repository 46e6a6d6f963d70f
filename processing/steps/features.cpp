#include "steps/features.h"

namespace potential {

Features::Features(Run& run) : rows_(*run.layers.vector("INPUT"), run), metric_(Crs(), {}, run.host) {
    rows_.for_each_shape([&](Index, const Shape& shape) {
        const Box box = shape.bounds();
        if (!box.is_finite()) return;
        middles_.push_back(box.centre());
        has_areas_ = has_areas_ || shape.kind == Shape::polygons;
        corners_.insert(corners_.end(), {{box.west, box.south}, {box.east, box.north}});
        if (box.area() > 0) corners_.insert(corners_.end(), {{box.west, box.north}, {box.east, box.south}});
    });
    check_coordinates(corners_, rows_.crs(), rows_.title(), run);
    if (middles_.size() < rows_.size())
        run.warn("Some features are skipped because they have no geometry: {}.", rows_.size() - middles_.size());
    metric_ = MetricCrs(rows_.crs(), corners_, run.host);
}

}  // namespace potential
