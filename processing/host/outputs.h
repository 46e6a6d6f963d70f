#pragma once

#include "host/declarations.h"

namespace potential {

/// A run's results. The host writes them aside, and puts them in place only if the run succeeds.
class Outputs {
public:
    /// `files` has each output that is wanted, with the file that it will be in.
    Outputs(const Declarations& declared, const Json& files, const Host& host)
        : declared_(declared), files_(files), host_(host) {}

    bool wants(const std::string& id) const { return files_.contains(declared_.parameter(id)["id"]); }
    std::string file(const std::string& id) const { return files_.at(id); }

    void write_text(const std::string& id, const std::string& text) const {
        host_.ask("write_text", {{"output", id}, {"text", block_of(text)}});
    }
    /// It is written, but not loaded into a project.
    void keep_unloaded(const std::string& id) const { host_.ask("keep_unloaded", {{"output", id}}); }

    /// An unknown number becomes NULL.
    void number(const std::string& id, double found) { value(id, found + 0.0); }
    void value(const std::string& id, const Json& found) {
        results_[declared_.result(id)["id"].get<std::string>()] = found;
    }
    const Json& results() const { return results_; }

private:
    const Declarations& declared_;
    const Json& files_;
    const Host& host_;
    Json results_ = Json::object();
};

}  // namespace potential
