#include "input/spellings.h"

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
    /// `others` are further labels that may be asked for.
    Spellings(const Counts& counts, const Counts& others, const Host& host)
        : are_truths_(std::all_of(counts.begin(), counts.end(),
                                  [](const auto& entry) { return truth_of(entry.first).has_value(); })) {
        gpm::Labels labels;
        for (const Counts* some : {&counts, &others}) {
            for (const auto& entry : *some) labels.push_back(entry.first);
        }
        const gpm::Labels keys = host.ask("spelling_keys", {{"texts", labels}});
        for (Index k = 0; k < labels.size(); ++k) keys_[labels[k]] = keys[k];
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
    std::string meaning(const std::string& label) const {
        const std::optional<bool> truth = are_truths_ ? truth_of(label) : std::nullopt;
        return truth ? std::to_string(static_cast<int>(*truth)) : keys_.at(label);
    }

    bool are_truths_;
    std::map<std::string, std::string> keys_;
    std::map<std::string, std::pair<std::string, Index>> commonest_;
};

void replace_labels(gpm::Labels& labels, const std::map<std::string, std::string>& changes) {
    for (std::string& label : labels) {
        if (const auto change = changes.find(label); change != changes.end()) label = change->second;
    }
}

}  // namespace

gpm::Labels unify_spellings(gpm::Labels labels, const std::string& field, Run& run) {
    const Counts counts = counted(labels);
    const auto garbled = std::find_if(counts.begin(), counts.end(), [](const auto& entry) {
        return entry.first.find("\ufffd") != std::string::npos;
    });
    if (garbled != counts.end())
        run.warn(
            "The field \"{}\" has letters that could not be read, as in \"{}\". Save the file as UTF-8, or set the "
            "layer's encoding.",
            field, garbled->first);
    const Spellings spellings(counts, {}, run.host);
    std::map<std::string, std::string> changes;
    gpm::Labels examples;
    for (const auto& entry : counts) {
        const std::string& label = entry.first;
        if (spellings.of(label) == label) continue;
        changes[label] = spellings.of(label);
        examples.push_back(label + " = " + spellings.of(label));
    }
    if (!changes.empty())
        run.warn("In the field \"{}\", some spellings were taken as one: {}.", field, listed(examples, 5));
    replace_labels(labels, changes);
    return labels;
}

gpm::Labels respell(gpm::Labels labels, const gpm::Labels& known, const Host& host) {
    const Counts counts = counted(known);
    const Counts asked = counted(labels);
    const Spellings spellings(counts, asked, host);
    std::map<std::string, std::string> changes;
    for (const auto& entry : asked) {
        if (!counts.contains(entry.first)) changes[entry.first] = spellings.of(entry.first);
    }
    replace_labels(labels, changes);
    return labels;
}

}  // namespace potential
