#pragma once

#include <functional>
#include <numeric>
#include <vector>

#include "gpm/core.h"

namespace potential {

/// 0, 1, 2...
inline gpm::Indices all_of_size(gpm::Index size) {
    gpm::Indices all(size);
    std::iota(all.begin(), all.end(), gpm::Index{0});
    return all;
}

/// A member, or a function's value, for each item.
template <class Item, class Function>
auto list_of(const std::vector<Item>& items, const Function& function) {
    std::vector<std::decay_t<std::invoke_result_t<Function, const Item&>>> result;
    result.reserve(items.size());
    for (const Item& item : items) result.push_back(std::invoke(function, item));
    return result;
}

template <class Item>
std::vector<Item> picked(const std::vector<Item>& items, const gpm::Indices& chosen) {
    return list_of(chosen, [&](gpm::Index i) -> Item { return items[i]; });
}

}  // namespace potential
