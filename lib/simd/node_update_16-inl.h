// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_NODE_UPDATE_16_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_NODE_UPDATE_16_INL_H
#undef SCMA_NODE_UPDATE_16_INL_H
#else
#define SCMA_NODE_UPDATE_16_INL_H
#endif

#include "simd/lanes_16-inl.h"
#include "simd/node_update-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// An entry and a message straight from a node each take under a quarter of the range, so
/// their sums need no saturation. All is then exact, and an edge's own message can be
/// added in and taken out again. That reads each entry only once.
HWY_INLINE void update_mated_cube(min_sum,
                                  const Costs* HWY_RESTRICT table,
                                  const Costs* const* in,
                                  Costs* out)
{
    constexpr size_t size = 4;
    const Costs *first = in[0], *second = in[1];
    Costs third[size], least[3][size];
    HWY_UNROLL(4)
    for (size_t c = 0; c < size; c++)
        third[c] = in[2][c];
    HWY_UNROLL(4)
    for (size_t a = 0; a < size; a++) {
        Costs row;
        HWY_UNROLL(4)
        for (size_t b = 0; b < size; b++, table += size) {
            const Costs pair = first[a] + second[b];
            Costs best;
            HWY_UNROLL(4)
            for (size_t c = 0; c < size; c++) {
                const Costs part = table[c] + pair;
                const Costs whole = part + third[c];
                least[2][c] = a || b ? hn::Min(least[2][c], part) : part;
                best = c ? hn::Min(best, whole) : whole;
            }
            least[1][b] = a ? hn::Min(least[1][b], best) : best;
            row = b ? hn::Min(row, best) : best;
        }
        least[0][a] = row - first[a];
    }
    HWY_UNROLL(4)
    for (size_t b = 0; b < size; b++)
        least[1][b] = least[1][b] - second[b];
    HWY_UNROLL(3)
    for (size_t i = 0; i < 3; i++)
        normalize<min_sum>(least[i], size, out + i * size);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
