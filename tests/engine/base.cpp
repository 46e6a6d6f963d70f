#include <atomic>

#include "base/cache.h"
#include "base/parallel.h"
#include "engine/support.h"
#include "spatial/box_tree.h"

namespace gpm::test {

TEST_CASE("a cache drops its oldest values when it is full") {
    Cache<int, int> cache(100);
    for (int key = 0; key < 3; ++key) cache.keep(key, std::make_shared<int>(10 * key), 40);
    CHECK(cache.find(0) == nullptr);
    CHECK(*cache.find(1) == 10);
    CHECK(*cache.find(2) == 20);
    cache.keep(3, std::make_shared<int>(30), 101);
    CHECK(cache.find(3) == nullptr);
}

TEST_CASE("a tree's order owes nothing to the standard library") {
    // Two columns of places, numbered in turns, whose halves have nothing but their numbers to go by.
    const Points places = each(first_indices(200), [](Index i) { return Point{real(i % 2), 0, 0}; });
    const Indices by_column = each(first_indices(200), [](Index k) { return 2 * (k % 100) + k / 100; });
    CHECK(BoxTree(places, GENERATE(Index{0}, Index{10})).order() == by_column);
}

TEST_CASE("a limited loop makes each call once, and no more at a time than allowed") {
    const int allowed = GENERATE(1, 2);
    std::vector<int> calls(500);
    std::atomic<int> running = 0;
    std::atomic<bool> exceeded = false;
    parallel_few(calls.size(), static_cast<Index>(allowed), {}, [&](Index i) {
        if (++running > allowed) exceeded = true;
        ++calls[i];
        --running;
    });
    CHECK_FALSE(exceeded);
    CHECK(calls == std::vector<int>(500, 1));
}

}  // namespace gpm::test
