#include "gpm/smoothing.h"

#include "base/lists.h"
#include "base/parallel.h"

namespace gpm {
namespace {

Values gaussian_weights(double sd, Index most) {
    const Index reach = std::min(kernel_reach(sd), most);
    Values weights(2 * reach + 1, 1.0);
    if (reach == 0) return weights;
    for (Index i = 0; i < weights.size(); ++i) weights[i] = std::exp(-0.5 * square((real(i) - real(reach)) / sd));
    const double total = sum(weights);
    for (double& weight : weights) weight /= total;
    return weights;
}

void add_scaled(const double* from, double weight, Index count, double* to) {
    for (Index i = 0; i < count; ++i) to[i] += weight * from[i];
}

}  // namespace

Index kernel_reach(double sd) {
    return static_cast<Index>(std::ceil(4 * sd));
}

Image smooth(const Image& image, Index margin, const std::vector<Spread>& spreads, const Progress& progress) {
    Image result(image.columns - 2 * margin, image.rows - 2 * margin);
    parallel_runs(result.rows, 16, [&](Index begin, Index end) {
        progress.check();
        Values line(image.columns);
        for (Index row = begin; row < end; ++row) {
            std::fill(line.begin(), line.end(), 0.0);
            const Values down = gaussian_weights(spreads[row].down, margin);
            for (Index k = 0; k < down.size(); ++k) {
                add_scaled(&image.cells[(row + margin + k - down.size() / 2) * image.columns], down[k], image.columns,
                           line.data());
            }
            const Values across = gaussian_weights(spreads[row].across, margin);
            for (Index k = 0; k < across.size(); ++k) {
                add_scaled(&line[margin + k - across.size() / 2], across[k], result.columns, &result.at(0, row));
            }
        }
    });
    return result;
}

}  // namespace gpm
