#pragma once

#include <qgsprocessingfeedback.h>

#include "framework/declarations.h"
#include "framework/layers.h"
#include "framework/outputs.h"

namespace potential {

/// All that one run of an algorithm reads from and writes to.
struct Run {
    const Arguments& arguments;
    const Layers& layers;
    Outputs& outputs;
    QgsProcessingFeedback& feedback;
    gpm::Progress progress;
    QStringList warnings;  ///< So far, for the report.
    QString unit;          ///< For legends: the name of the sales field, once it is known.

    template <class... Values>
    void say(const QString& pattern, const Values&... values) const {
        feedback.pushInfo(phrase(pattern, values...));
    }

    /// Each warning is given once.
    template <class... Values>
    void warn(const QString& pattern, const Values&... values) {
        const QString text = phrase(pattern, values...);
        if (warnings.contains(text)) return;
        warnings << text;
        feedback.pushWarning(text);
    }

    QgsCoordinateTransformContext transforms() const { return arguments.context().transformContext(); }
};

enum class Group { model, decide, prepare };

/// An algorithm as its file defines it.
struct Tool {
    QString id;
    QString name;
    Group group = Group::model;
    QString summary;
    QString help;  ///< Paragraphs, a blank line apart.
    QString tags;  ///< Separated by commas.
    void (*declare)(Declarations&) = nullptr;
    void (*run)(Run&) = nullptr;
};

}  // namespace potential
