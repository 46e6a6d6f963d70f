#include "prediction/lattice.h"

#include "spatial/box_tree.h"

namespace gpm {

using kernels::strip;

Lattice::Lattice(std::span<const Point> places, double step, const Nearest& cusps)
    : corners_(std::all_of(places.begin(), places.end(), [](const Point& place) { return place.z == 0; }) ? 4 : 8) {
    Points squares;
    for (const Point& place : places) {
        const Point at{place.x / step, place.y / step, place.z / step};
        const Point low{std::floor(at.x), std::floor(at.y), std::floor(at.z)};
        // The latest squares are the likeliest.
        const auto seen = std::find(squares.rbegin(), squares.rend(), low);
        const Index square = seen == squares.rend() ? squares.size() : static_cast<Index>(squares.rend() - seen) - 1;
        if (square == squares.size()) squares.push_back(low);
        places_.push_back({square, {at.x - low.x, at.y - low.y, at.z - low.z}});
    }
    for (const Point& low : squares) {
        for (Index corner = 0; corner < corners_; ++corner) {
            Point node;
            for (Index axis = 0; axis < 3; ++axis) node[axis] = step * (low[axis] + real(corner >> axis & 1U));
            corner_nodes_.push_back(intern(nodes_, node));
        }
    }
    for (Index first = 0; first < places.size(); first += strip) {
        const std::span some = places.subspan(first, std::min(strip, places.size() - first));
        const Box box = Box::around(some);
        if (cusps.distance_from(box.centre()) > step + box.diagonal() / 2) continue;
        for (Index i = 0; i < some.size(); ++i) {
            Within& place = places_[first + i];
            place.own_weight = std::clamp(2 - 2 * cusps.distance_from(some[i]) / step, 0.0, 1.0);
            place.own_node = nodes_.size();
            if (place.own_weight > 0) nodes_.push_back(some[i]);
        }
    }
}

template <class T>
void Lattice::interpolate(std::span<const T> at_nodes, Index rows, std::span<T> out) const {
    using kernels::panel;
    const Index padded = kernels::round_up(rows, panel);
    std::vector<T> by_node(nodes_.size() * padded);
    for (Index node = 0; node < nodes_.size(); ++node) {
        for (Index row = 0; row < rows; ++row)
            by_node[node * padded + row] = at_nodes[(node / strip * rows + row) * strip + node % strip];
    }
    Indices used;
    std::vector<T> weights;
    std::vector<T> matrix;
    for (Index first = 0; first < places_.size(); first += strip) {
        used.clear();
        weights.clear();
        for (Index i = 0; i < std::min(strip, places_.size() - first); ++i) {
            const Within& place = places_[first + i];
            const auto add = [&](Index node, double weight) {
                const Index column = intern(used, node);
                weights.resize(used.size() * strip);
                weights[column * strip + i] = static_cast<T>(weight);
            };
            if (place.own_weight > 0) add(place.own_node, place.own_weight);
            for (Index corner = 0; corner < corners_; ++corner) {
                double weight = 1 - place.own_weight;
                for (Index axis = 0; axis < 3; ++axis)
                    weight *= (corner >> axis & 1U) == 0 ? 1 - place.share[axis] : place.share[axis];
                add(corner_nodes_[place.square * corners_ + corner], weight);
            }
        }
        matrix.resize(padded * used.size());
        for (Index row = 0; row < padded; row += panel) {
            for (Index k = 0; k < used.size(); ++k)
                std::copy_n(&by_node[used[k] * padded + row], panel, &matrix[row * used.size() + k * panel]);
        }
        kernels::products<T>(matrix, rows, weights, out.subspan(first * rows));
    }
}

template void Lattice::interpolate(std::span<const float>, Index, std::span<float>) const;
template void Lattice::interpolate(std::span<const double>, Index, std::span<double>) const;

}  // namespace gpm
