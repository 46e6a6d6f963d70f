#include "example/layout.h"

#include <numbers>

namespace gpm {
namespace {

constexpr double quarter_side = 1000;
constexpr double block_side = 1300;
constexpr double busy_speed = 50;
constexpr double lane_speed = 30;

}  // namespace

Layout::Layout(double side, Random& random) : side_(side), across_(static_cast<Index>(std::ceil(side / quarter_side))) {
    for (Index q = 0; q < across_ * across_; ++q) {
        const double x = (real(q % across_) + random.uniform()) * quarter_side;
        const double y = (std::floor(real(q) / real(across_)) + random.uniform()) * quarter_side;
        const double width = random.uniform(200, 420);
        quarters_.push_back({{x, y}, width, 9000 * square(random.uniform(0.2, 1))});
    }
    for (double& phase : phases_) phase = random.uniform(0, 2 * std::numbers::pi);
}

double Layout::density(const Point& place) const {
    const auto column = static_cast<Index>(place.x / quarter_side);
    const auto row = static_cast<Index>(place.y / quarter_side);
    double total = 300;
    for (Index r = std::max<Index>(row, 2) - 2; r < std::min(row + 3, across_); ++r) {
        for (Index c = std::max<Index>(column, 2) - 2; c < std::min(column + 3, across_); ++c) {
            const Quarter& quarter = quarters_[r * across_ + c];
            total += quarter.peak * std::exp(-0.5 * square(distance(place, quarter.centre) / quarter.width));
        }
    }
    return total;
}

double Layout::street_at(Index axis, double street, double along) const {
    const auto winding = [&](double busy) { return 170 * std::sin(along / 600 + phases_.at(axis) + 2 * busy); };
    const double before = std::floor(street);
    return (street + 0.5) * block_side +
           (street == before ? winding(street) : std::lerp(winding(before), winding(before + 1), street - before));
}

double Layout::closeness(const Point& place) const {
    const auto off_street = [&](Index axis) {
        return std::abs(place[axis] - street_at(axis, std::floor(place[axis] / block_side), place[1 - axis]));
    };
    return 1 / (std::min(off_street(0), off_street(1)) / 1000 + 0.1);
}

Point Layout::boundary_at(double angle) const {
    const double radius =
        side_ * (0.44 + 0.03 * std::sin(3 * angle + phases_[2]) + 0.02 * std::sin(5 * angle + phases_[3]));
    return {side_ / 2 + radius * std::cos(angle), side_ / 2 + radius * std::sin(angle)};
}

bool Layout::is_inside(const Point& place) const {
    const Point centre{side_ / 2, side_ / 2};
    return distance(place, centre) <
           0.99 * distance(boundary_at(std::atan2(place.y - centre.y, place.x - centre.x)), centre);
}

double Layout::river_at(double y) const {
    return street_at(0, std::floor(0.6 * side_ / block_side) - 0.65, y);
}

Points Layout::river() const {
    return each(first_indices(static_cast<Index>(side_ / 40) + 1), [&](Index k) {
        return Point{river_at(40 * real(k)), 40 * real(k)};
    });
}

std::vector<TownStreet> Layout::streets() const {
    // Ten lanes to a block, or fewer where that would give over a million segments.
    const double blocks = side_ / block_side;
    const double lanes = std::clamp(std::floor(700 / blocks), 1.0, 10.0);
    const auto count = static_cast<Index>(blocks * lanes) + 2;
    const auto street = [&](Index k) { return (real(k) - std::ceil(lanes / 2)) / lanes; };
    const auto crossing = [&](Index column, Index row) {
        Point place;
        for (int step = 0; step < 12; ++step) {
            place.x = street_at(0, street(column), place.y);
            place.y = street_at(1, street(row), place.x);
        }
        return place;
    };
    const auto is_west = [&](const Point& place) { return place.x < river_at(place.y); };
    std::vector<TownStreet> all;
    for (const bool eastward : {true, false}) {
        for (Index line = 0; line < count; ++line) {
            const double speed = street(line) == std::floor(street(line)) ? busy_speed : lane_speed;
            const bool bridges = eastward && std::fmod(street(line), 3) == 0;
            all.push_back({{}, speed});
            for (Index k = 0; k < count; ++k) {
                const Point place = eastward ? crossing(k, line) : crossing(line, k);
                if (k > 0 && !bridges && is_west(place) != is_west(all.back().path.back())) all.push_back({{}, speed});
                all.back().path.push_back(place);
            }
        }
    }
    std::erase_if(all, [](const TownStreet& one) { return one.path.size() < 2; });
    return all;
}

}  // namespace gpm
