// SPDX-License-Identifier: GPL-3.0-or-later

#include "detect/max_log_16.h"

#include <algorithm>

namespace gr::scma {
namespace {

/// Blocks that are redone together: enough to fill vectors, and few enough for the cache.
constexpr size_t most_redone = 256;

/// The chosen rows of a matrix, side by side, or none if there is no matrix.
template <class T>
class chosen_rows
{
public:
    chosen_rows(const T* matrix, size_t width, const size_t* rows, size_t count)
    {
        d_values.reserve(matrix ? count * width : 0);
        for (size_t i = 0; matrix && i < count; i++) {
            const T* row = matrix + rows[i] * width;
            d_values.insert(d_values.end(), row, row + width);
        }
    }

    const T* data() const { return d_values.empty() ? nullptr : d_values.data(); }

private:
    std::vector<T> d_values;
};

void redo_in_floats(const factor_graph& graph,
                    const detector_options& options,
                    observation input,
                    const size_t* blocks,
                    size_t count,
                    float* llrs)
{
    const size_t bits = size_t(graph.users) * graph.bits;
    const chosen_rows samples(input.samples, graph.samples_length(), blocks, count);
    const chosen_rows gains(input.gains, graph.gains_length(input.layout), blocks, count);
    const chosen_rows noise_variances(input.noise_variances, 1, blocks, count);
    const chosen_rows priors(input.priors, bits, blocks, count);
    input.blocks = count;
    input.samples = samples.data();
    input.gains = gains.data();
    input.noise_variances = noise_variances.data();
    input.priors = priors.data();

    std::vector<float> redone(count * bits);
    simd::detect_max_log(graph, options, input, redone.data());
    for (size_t i = 0; i < count; i++)
        std::copy_n(&redone[i * bits], bits, llrs + blocks[i] * bits);
}

} // namespace

void detect_max_log_16(const factor_graph& graph,
                       const detector_options& options,
                       const observation& input,
                       float* llrs)
{
    const auto doubtful = simd::detect_in_16_bits(graph, options, input, llrs);
    for (size_t done = 0; done < doubtful.size(); done += most_redone) {
        const size_t count = std::min(most_redone, doubtful.size() - done);
        redo_in_floats(graph, options, input, &doubtful[done], count, llrs);
    }
}

} // namespace gr::scma
