#pragma once

#include "host/declarations.h"
#include "host/layers.h"
#include "host/outputs.h"

namespace potential {

/// All that one run of an algorithm reads from and writes to.
struct Run {
    const Arguments& arguments;
    const Layers& layers;
    Outputs& outputs;
    const Host& host;
    gpm::Progress progress;
    gpm::Labels warnings;  ///< So far, for the report.
    std::string unit;      ///< Of the sales, for legends, once it is known.

    template <class... Values>
    void say(std::string_view pattern, const Values&... values) const {
        host.ask("say", {{"text", phrase(pattern, values...)}});
    }

    /// Each warning is given once.
    template <class... Values>
    void warn(std::string_view pattern, const Values&... values) {
        const std::string text = phrase(pattern, values...);
        if (std::find(warnings.begin(), warnings.end(), text) != warnings.end()) return;
        warnings.push_back(text);
        host.ask("warn", {{"text", text}});
    }
};

enum class Group { model, decide, prepare };

/// An algorithm as its file defines it.
struct Tool {
    std::string id;
    std::string name;
    Group group = Group::model;
    std::string summary;
    std::string help;  ///< Paragraphs, a blank line apart.
    std::string tags;  ///< Separated by commas.
    void (*declare)(Declarations&) = nullptr;
    void (*run)(Run&) = nullptr;
};

}  // namespace potential
