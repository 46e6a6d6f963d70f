#include "base/parallel.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <utility>

namespace gpm {
namespace {

/// While it lives, this thread is within loops that have so many tasks in all.
class Nesting {
public:
    explicit Nesting(Index tasks) : before_(std::exchange(current(), std::min<Index>(tasks, 1000))) {}
    ~Nesting() { current() = before_; }
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;

    static Index& current() {
        thread_local Index tasks = 1;
        return tasks;
    }

private:
    Index before_;
};

}  // namespace

void parallel_for(Index count, const std::function<void(Index)>& body) {
    if (count == 1) {
        body(0);
        return;
    }
    // In a bound context, an exception in a sibling of the caller would make this loop return with its work undone.
    tbb::task_group_context context(tbb::task_group_context::isolated);
    const Index outer = Nesting::current();
    const auto nested = [&](Index i) {
        const Nesting nesting(outer * count);
        body(i);
    };
    const auto loop = [&] { tbb::parallel_for(Index{0}, count, nested, tbb::simple_partitioner(), context); };
    // Isolation keeps a waiting thread from starting ever more outer tasks, each with its own matrices. But it also
    // keeps that thread from helping with inner loops, so a few outer tasks go without.
    if (outer <= 4) return loop();
    tbb::this_task_arena::isolate(loop);
}

void parallel_runs(Index count, Index step, const std::function<void(Index, Index)>& body) {
    parallel_for((count + step - 1) / step, [&](Index run) { body(run * step, std::min(count, (run + 1) * step)); });
}

void parallel_for(Index count, const Progress& progress, const std::function<void(Index)>& body) {
    parallel_few(count, count, progress, body);
}

void parallel_few(Index count, Index at_once, const Progress& progress, const std::function<void(Index)>& body) {
    std::atomic<Index> next = 0;
    std::atomic<Index> done = 0;
    parallel_for(std::min(count, at_once), [&](Index) {
        try {
            for (Index i = next++; i < count; i = next++) {
                progress.check();
                body(i);
                progress.report(static_cast<double>(++done) / static_cast<double>(count));
            }
        } catch (...) {
            next = count;
            throw;
        }
    });
}

void with_threads(int threads, const std::function<void()>& work) {
    const int available = tbb::this_task_arena::max_concurrency();
    tbb::task_arena(threads > 0 ? std::min(threads, available) : available).execute(work);
}

void overlap(const std::function<void()>& here, const std::function<void()>& elsewhere) {
    tbb::task_group group;
    group.run(elsewhere);
    std::exception_ptr failure;
    try {
        here();
    } catch (...) {
        failure = std::current_exception();
    }
    group.wait();
    if (failure) std::rethrow_exception(failure);
}

void Progress::check() const {
    if (cancelled && cancelled()) throw Cancelled();
}

void Progress::report(double share) const {
    if (advanced) advanced(share);
    check();
}

Progress Progress::part(double from, double to) const {
    if (!advanced) return *this;
    return {cancelled, [whole = advanced, from, to](double share) { whole(from + share * (to - from)); }};
}

}  // namespace gpm
