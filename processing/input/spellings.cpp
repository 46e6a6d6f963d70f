#include "input/spellings.h"

#include <QRegularExpression>
#include <map>

namespace potential {
namespace {

using Counts = std::map<std::string, Index>;

Counts counted(const gpm::Labels& labels) {
    Counts counts;
    for (const std::string& label : labels) ++counts[label];
    counts.erase("");
    return counts;
}

/// The commonest spelling of each meaning among some labels.
class Spellings {
public:
    explicit Spellings(const Counts& counts)
        : are_truths_(std::all_of(counts.begin(), counts.end(),
                                  [](const auto& entry) { return truth_of(shown(entry.first)).has_value(); })) {
        for (const auto& [label, count] : counts) {
            auto& best = commonest_[meaning(label)];
            if (count > best.second) best = {label, count};
        }
    }

    const std::string& of(const std::string& label) const {
        const auto found = commonest_.find(meaning(label));
        return found == commonest_.end() ? label : found->second.first;
    }

private:
    QString meaning(const std::string& label) const {
        const std::optional<bool> truth = are_truths_ ? truth_of(shown(label)) : std::nullopt;
        return truth ? QString::number(static_cast<int>(*truth)) : folded(shown(label));
    }

    bool are_truths_;
    std::map<QString, std::pair<std::string, Index>> commonest_;
};

void replace_labels(gpm::Labels& labels, const std::map<std::string, std::string>& changes) {
    for (std::string& label : labels) {
        if (const auto change = changes.find(label); change != changes.end()) label = change->second;
    }
}

}  // namespace

QString folded(QString text) {
    static const QRegularExpression unseen("[\\p{Cf}\\x00]");
    return text.remove(unseen).normalized(QString::NormalizationForm_KC).simplified().toCaseFolded();
}

gpm::Labels unify_spellings(gpm::Labels labels, const QString& field, Run& run) {
    const Counts counts = counted(labels);
    const auto garbled = std::find_if(counts.begin(), counts.end(), [](const auto& entry) {
        return shown(entry.first).contains(QChar::ReplacementCharacter);
    });
    if (garbled != counts.end())
        run.warn(QObject::tr("The field \"%1\" has letters that could not be read, as in \"%2\". Save the file as "
                             "UTF-8, or set the layer's encoding."),
                 field, garbled->first);
    const Spellings spellings(counts);
    std::map<std::string, std::string> changes;
    QStringList examples;
    for (const auto& entry : counts) {
        const std::string& label = entry.first;
        if (spellings.of(label) == label) continue;
        changes[label] = spellings.of(label);
        examples << shown(label) + " = " + shown(spellings.of(label));
    }
    if (!changes.empty())
        run.warn(QObject::tr("In the field \"%1\", spellings that were taken as one: %2."), field, listed(examples, 5));
    replace_labels(labels, changes);
    return labels;
}

gpm::Labels respell(gpm::Labels labels, const gpm::Labels& known) {
    const Counts counts = counted(known);
    const Spellings spellings(counts);
    std::map<std::string, std::string> changes;
    for (const auto& entry : counted(labels)) {
        if (!counts.contains(entry.first)) changes[entry.first] = spellings.of(entry.first);
    }
    replace_labels(labels, changes);
    return labels;
}

}  // namespace potential
