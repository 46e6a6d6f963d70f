#include "gpm/smoothing.h"

#include "base/lists.h"
#include "base/parallel.h"
#include "linalg/strip_kernels.h"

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

}  // namespace

Index kernel_reach(double sd) {
    return static_cast<Index>(std::ceil(4 * sd));
}

Image smooth(const Image& image, Index margin, const std::vector<Spread>& spreads, const Progress& progress) {
    Image result(image.columns - 2 * margin, image.rows - 2 * margin);
    parallel_runs(result.rows, 16, [&](Index begin, Index end) {
        progress.check();
        Values line(image.columns);
        Values down;
        Values across;
        for (Index row = begin; row < end; ++row) {
            if (row == begin || spreads[row].down != spreads[row - 1].down)
                down = gaussian_weights(spreads[row].down, margin);
            if (row == begin || spreads[row].across != spreads[row - 1].across)
                across = gaussian_weights(spreads[row].across, margin);
            kernels::weighted_sums(std::span(image.cells).subspan((row + margin - down.size() / 2) * image.columns),
                                   image.columns, down, line);
            kernels::weighted_sums(std::span(line).subspan(margin - across.size() / 2), 1, across,
                                   {&result.at(0, row), result.columns});
        }
    });
    return result;
}

}  // namespace gpm
