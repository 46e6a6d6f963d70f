// Small operations on lists.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "gpm/core.h"

namespace gpm {

inline double real(Index count) {
    return static_cast<double>(count);
}

inline double square(double value) {
    return value * value;
}

inline double squared_distance(const Point& a, const Point& b) {
    return square(a.x - b.x) + square(a.y - b.y) + square(a.z - b.z);
}

inline bool contains(const Interval& interval, double value) {
    return value >= interval.low && value <= interval.high;
}

inline Indices first_indices(Index count) {
    Indices indices(count);
    std::iota(indices.begin(), indices.end(), Index{0});
    return indices;
}

/// `count` indices below `size`, evenly spread. They repeat if they are more.
inline Indices spread_over(Index size, Index count) {
    Indices indices(count);
    for (Index k = 0; k < count; ++k) indices[k] = k * size / count;
    return indices;
}

/// The chosen items. An empty list stays empty, as optional columns do.
template <class T>
std::vector<T> pick(const std::vector<T>& items, const Indices& chosen) {
    std::vector<T> result;
    if (items.empty()) return result;
    result.reserve(chosen.size());
    for (const Index i : chosen) result.push_back(items[i]);
    return result;
}

/// The reverse of pick: puts the items at the chosen positions of `all`.
template <class T>
void put(const std::vector<T>& items, const Indices& chosen, std::vector<T>& all) {
    for (Index k = 0; k < chosen.size(); ++k) all[chosen[k]] = items[k];
}

/// A function's value, or a member, for each item.
template <class Items, class Function>
auto each(const Items& items, const Function& function) {
    std::vector<std::decay_t<decltype(std::invoke(function, *items.begin()))>> result;
    result.reserve(items.size());
    for (const auto& item : items) result.push_back(std::invoke(function, item));
    return result;
}

template <class T>
void append(std::vector<T>& items, const std::vector<T>& more) {
    items.insert(items.end(), more.begin(), more.end());
}

/// The indices below `count` that pass the test.
template <class Test>
Indices where(Index count, const Test& test) {
    Indices result;
    for (Index i = 0; i < count; ++i) {
        if (test(i)) result.push_back(i);
    }
    return result;
}

/// The items that pass the test.
template <class Test>
Indices among(const Indices& items, const Test& test) {
    Indices result;
    std::copy_if(items.begin(), items.end(), std::back_inserter(result), test);
    return result;
}

/// The positions of the values from highest to lowest; ties keep their order.
inline Indices descending(const Values& values) {
    Indices order = first_indices(values.size());
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return values[a] > values[b]; });
    return order;
}

/// The indices in order, each once.
inline Indices ascending_set(Indices indices) {
    std::sort(indices.begin(), indices.end());
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
    return indices;
}

/// Where `index` is in an ascending set that holds it.
inline Index position_in(const Indices& set, Index index) {
    return static_cast<Index>(std::lower_bound(set.begin(), set.end(), index) - set.begin());
}

/// Where `item` is in `items`, to which it is added if new.
template <class T>
Index intern(std::vector<T>& items, const T& item) {
    const auto position = static_cast<Index>(std::find(items.begin(), items.end(), item) - items.begin());
    if (position == items.size()) items.push_back(item);
    return position;
}

/// The distinct values among some items.
template <class T>
struct Distinct {
    std::vector<T> values;
    Indices of;  ///< For each item, its value's position.

    explicit Distinct(const std::vector<T>& items)
        : of(each(items, [&](const T& item) { return intern(values, item); })) {}

    /// The items that have one of the values.
    Indices holders(Index value) const {
        return where(of.size(), [&](Index i) { return of[i] == value; });
    }
};

inline double sum(const Values& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}

inline double mean(const Values& values) {
    return sum(values) / real(values.size());
}

}  // namespace gpm
