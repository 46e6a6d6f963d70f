#pragma once

#include "report/board.h"
#include "report/lettering.h"

namespace potential {

/// One of a network's rows that a page is about.
struct Mark {
    gpm::Action action = gpm::Action::open;
    Index row = 0;
};

/// Maps of some marks among a network's outlets, with north up, that can be read in black and white. The marks are
/// numbered from 1.
class SiteMap {
public:
    /// There is at least one mark. A transfer's `site` is a mark. The legend calls the marks by their actions, unless
    /// it is given a `meaning`.
    SiteMap(const ShownNetwork& network, std::vector<Mark> marks, const std::vector<gpm::Transfer>& transfers = {},
            std::string meaning = {});

    /// All the marks, and then a closer look if most of them lie too close together to be told apart.
    void add_overviews(Page& page) const;
    /// One mark, and these outlets with the letters A, B and so on.
    Picture detail(Index mark, const gpm::Indices& lettered) const;

private:
    struct View;
    View view_of(const Box& box, double width, double height, double margin) const;
    /// Of the marks, with some of their surroundings.
    Box box_around(const gpm::Indices& marks) const;
    gpm::Indices crowded_marks() const;
    void add_overview(Page& page, const gpm::Indices& marks, const std::string& caption) const;

    std::string outlets(const View& view, bool is_small) const;
    std::string transfers(const View& view, const gpm::Indices& marks) const;
    std::string markers(const View& view, const gpm::Indices& marks, Lettering& lettering, bool with_names) const;
    std::string outlet_names(const View& view, Lettering& lettering) const;
    std::string locator(const View& view) const;
    std::string legend(Coordinate at) const;

    const ShownNetwork& network_;
    std::vector<Mark> marks_;
    std::vector<gpm::Transfer> transfers_;  // Each mark's largest.
    std::string meaning_;
    Crs crs_;
    Coordinates places_;   // For each row, in that CRS.
    Coordinates origins_;  // For each mark.
};

}  // namespace potential
