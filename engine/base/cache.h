#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>

#include "gpm/core.h"

namespace gpm {

/// The latest values that fit in a number of bytes. Threads may share it.
template <class Key, class Value>
class Cache {
public:
    explicit Cache(Index bytes) : room_(bytes) {}

    /// Null if it is not kept.
    std::shared_ptr<const Value> find(const Key& key) const {
        const std::shared_lock lock(mutex_);
        const auto found = values_.find(key);
        return found == values_.end() ? nullptr : found->second;
    }

    /// Returns the value, or the one that the key has already.
    std::shared_ptr<const Value> keep(const Key& key, std::shared_ptr<const Value> value, Index bytes) {
        const std::lock_guard lock(mutex_);
        if (const auto [entry, is_new] = values_.emplace(key, value); !is_new) return entry->second;
        arrivals_.emplace_back(key, bytes);
        for (used_ += bytes; used_ > room_; arrivals_.pop_front()) {
            values_.erase(arrivals_.front().first);
            used_ -= arrivals_.front().second;
        }
        return value;
    }

private:
    Index room_;
    Index used_ = 0;
    std::map<Key, std::shared_ptr<const Value>> values_;
    std::deque<std::pair<Key, Index>> arrivals_;
    mutable std::shared_mutex mutex_;
};

}  // namespace gpm
