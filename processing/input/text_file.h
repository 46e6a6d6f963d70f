// What QGIS passes over in silence when it reads a CSV file.
#pragma once

#include "framework/run.h"

namespace potential {

/// The lines behind a delimited text layer, whose feature ids are line numbers. Any other layer has none.
class TextFile {
public:
    TextFile() = default;
    explicit TextFile(const VectorInput& input);

    /// Reports the rows that gave no feature. Throws an error if that is most of them.
    void check_dropped(const std::vector<QgsFeature>& features, const QString& title, Run& run) const;
    /// QGIS types 980, 1.234 and 12.500 as decimals, though beside semicolons or decimal commas these may be
    /// thousands. Returns such a value as written, unless another shows that the field's points are decimal.
    std::optional<QString> doubtful_point(const std::vector<QgsFeature>& features, int field) const;

private:
    QStringList lines_;
    int first_row_ = 0;
    bool is_whole_ = false;
    bool points_may_group_ = false;
};

/// How to load a table as points. `first` is its first row.
QString loading_advice(const VectorInput& input, const QgsFeature& first);

/// To follow a list of a table's fields that lacks the one wanted.
QString header_advice();

}  // namespace potential
