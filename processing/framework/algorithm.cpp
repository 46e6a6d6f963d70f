#include "framework/algorithm.h"

#include <qgsexception.h>

#include <QCoreApplication>
#include <QElapsedTimer>
#include <QFileInfo>
#include <QThread>
#include <atomic>

#include "framework/recent.h"

namespace potential {
namespace {

/// Passes the engine's calls, which come from any thread, to a feedback that only its own thread may write to.
class Monitor {
public:
    explicit Monitor(QgsProcessingFeedback& feedback)
        : feedback_(feedback),
          thread_(QThread::currentThread()),
          // There, Ctrl-C arrives as an event. In the desktop, events must not be run in the middle of a script.
          pumps_events_(QFileInfo(QCoreApplication::applicationFilePath()).fileName().startsWith("qgis_process")) {
        clock_.start();
    }

    gpm::Progress progress() {
        return {[this] { return poll(); },
                [this](double share) {
                    for (double seen = share_; share > seen && !share_.compare_exchange_weak(seen, share);) {
                    }
                }};
    }

private:
    bool poll() {
        if (QThread::currentThread() == thread_ && clock_.elapsed() >= 40) {
            clock_.restart();
            feedback_.setProgress(100 * share_);
            if (pumps_events_) QCoreApplication::processEvents();
        }
        return feedback_.isCanceled();
    }

    QgsProcessingFeedback& feedback_;
    QThread* thread_;
    bool pumps_events_;
    QElapsedTimer clock_;
    std::atomic<double> share_ = 0;
};

/// The id and the label.
std::pair<QString, QString> names_of(Group group) {
    switch (group) {
        case Group::model:
            return {"model", QObject::tr("Model and map")};
        case Group::decide:
            return {"decide", QObject::tr("Plan openings and closures")};
        case Group::prepare:
            return {"prepare", QObject::tr("Prepare data")};
    }
    return {};
}

}  // namespace

QString Algorithm::group() const {
    return names_of(tool_.group).second;
}

QString Algorithm::groupId() const {
    return names_of(tool_.group).first;
}

void Algorithm::initAlgorithm(const QVariantMap& configuration) {
    skip_without_ = configuration.value("skip_without").toString();
    Declarations declarations([this](QgsProcessingParameterDefinition* parameter) { add(parameter); },
                              [this](QgsProcessingOutputDefinition* output) { addOutput(output); });
    tool_.declare(declarations);
}

void Algorithm::add(QgsProcessingParameterDefinition* parameter) {
    if (parameter->name() == skip_without_) parameter->setFlags(parameter->flags() | compat::optional);
    if (parameter->name() == "MODEL" || parameterDefinition("MODEL") != nullptr) offer_recent(*parameter);
    const bool is_report = parameter->name() == "OUTPUT_HTML_FILE";
    addParameter(parameter, !is_report);
    if (!is_report) return;
    report_ = new QgsProcessingOutputHtml(parameter->name(), parameter->description());
    addOutput(report_);
}

QVariantMap Algorithm::preprocessParameters(const QVariantMap& values) {
    if (report_ == nullptr) return values;
    const QString name = given_name(values.value(report_->name()));
    report_->setDescription(name.isEmpty() ? labelled(tool_.name, run_label(values)) : name);
    return values;
}

bool Algorithm::prepareAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                 QgsProcessingFeedback* /*feedback*/) {
    try {
        layers_.emplace(Arguments(*this, values, context));
    } catch (...) {
        // Thrown here, its message would reach the log alone and not the caller.
        failure_ = std::current_exception();
    }
    return true;
}

QVariantMap Algorithm::processAlgorithm(const QVariantMap& values, QgsProcessingContext& context,
                                        QgsProcessingFeedback* feedback) {
    QgsProcessingFeedback unheard;
    if (feedback == nullptr) feedback = &unheard;
    try {
        if (failure_) std::rethrow_exception(failure_);
        const Arguments arguments(*this, values, context);
        if (!skip_without_.isEmpty() && !arguments.has(skip_without_)) return {};
        Monitor monitor(*feedback);
        Outputs outputs(arguments, layers_->sources(), monitor.progress());
        Run run{arguments, *layers_, outputs, *feedback, monitor.progress(), {}};
        gpm::with_threads(qEnvironmentVariableIntValue("SPATIAL_POTENTIAL_THREADS"), [&] { tool_.run(run); });

        values_ = values;
        results_ = outputs.commit();
        feedback->setProgress(100);
        return results_;
    } catch (const gpm::Cancelled&) {
        throw QgsProcessingException(QObject::tr("Cancelled. Nothing was written."));
    } catch (const std::bad_alloc&) {
        throw QgsProcessingException(QObject::tr(
            "There is not enough memory. Use a larger pixel, fewer draws, or the approximation by blocks."));
    } catch (const QgsException& error) {
        throw QgsProcessingException(error.what());
    } catch (const std::exception& error) {
        throw QgsProcessingException(QString::fromUtf8(error.what()));
    }
}

QVariantMap Algorithm::postProcessAlgorithm(QgsProcessingContext& /*context*/, QgsProcessingFeedback* /*feedback*/) {
    note_run(values_, results_);
    return results_;
}

}  // namespace potential
