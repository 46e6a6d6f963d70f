#include "fuzz/targets.h"

#include <sstream>

#include "gpm/model_file.h"
#include "gpm/numbers.h"
#include "gpm/surface.h"

void fuzz_model_file(std::string_view text) {
    gpm::Model model;
    try {
        model = gpm::read_model(text);
        // A file that is accepted must also be safe to use.
        gpm::Sites sites{.places = {model.fit.outlets.places[0]}};
        sites.covariates.assign(model.fit.forms.size(), {1.0});
        gpm::Surface(model.fit).at(sites);
    } catch (const gpm::Error&) {
        return;
    }
    const std::string written = gpm::write_model(model);
    if (gpm::write_model(gpm::read_model(written)) != written)
        throw std::logic_error("A model changed on being saved.");
}

void fuzz_numbers(std::string_view text) {
    gpm::Labels column;
    std::istringstream lines{std::string(text)};
    for (std::string line; std::getline(lines, line);) column.push_back(line);
    gpm::Values values;
    try {
        values = gpm::read_numbers(column);
    } catch (const gpm::Error&) {
        return;
    }
    for (gpm::Index i = 0; i < column.size(); ++i) {
        if (std::isfinite(values.at(i)) == gpm::is_missing(column[i]))
            throw std::logic_error("A value is neither read nor missing.");
    }
}
