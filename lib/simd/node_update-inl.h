// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_NODE_UPDATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_NODE_UPDATE_INL_H
#undef SCMA_NODE_UPDATE_INL_H
#else
#define SCMA_NODE_UPDATE_INL_H
#endif

#include "detect/factor_graph.h"
#include "simd/semirings-inl.h"

/// The resource node's update: for each edge, sum the table over all the other edges'
/// points, weighted by their messages.
///
/// One sweep over the table gives both the last edge's message and a table without that
/// edge, for two multiply-adds an entry. The smaller table is swept in turn, so the whole
/// update costs about 3 operations a hypothesis at any degree.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// For `width` adjacent columns of a matrix: out = row_weights' * table, and
/// reduced (+)= table * message.
template <class Ring, size_t width, bool accumulate, class Weights>
HWY_INLINE void sweep_columns(const Weights* table,
                              size_t rows,
                              size_t stride,
                              const Weights* row_weights,
                              const Weights* message,
                              Weights* out,
                              Weights* HWY_RESTRICT reduced)
{
    Weights weights[width], sums[width];
    for (size_t c = 0; c < width; c++) {
        weights[c] = message[c];
        sums[c] = Ring::zero();
    }
    for (size_t row = 0; row < rows; row++, table += stride) {
        const Weights row_weight = row_weights[row];
        Weights total = accumulate ? Ring::times_plus(table[0], weights[0], reduced[row])
                                   : Ring::times(table[0], weights[0]);
        for (size_t c = 1; c < width; c++)
            total = Ring::times_plus(table[c], weights[c], total);
        for (size_t c = 0; c < width; c++)
            sums[c] = Ring::times_plus(table[c], row_weight, sums[c]);
        reduced[row] = total;
    }
    for (size_t c = 0; c < width; c++)
        out[c] = sums[c];
}

/// The same for all columns, in groups that fit in registers.
template <class Ring, bool accumulate = false, class Weights>
void sweep(const Weights* table,
           size_t rows,
           size_t stride,
           const Weights* row_weights,
           const Weights* message,
           Weights* out,
           Weights* reduced,
           size_t start = 0)
{
    const size_t left = stride - start;
    const size_t width = left >= 8 ? 8 : std::min<size_t>(left, 4);
    const auto columns = width == 8   ? sweep_columns<Ring, 8, accumulate, Weights>
                         : width == 4 ? sweep_columns<Ring, 4, accumulate, Weights>
                         : width == 3 ? sweep_columns<Ring, 3, accumulate, Weights>
                         : width == 2 ? sweep_columns<Ring, 2, accumulate, Weights>
                                      : sweep_columns<Ring, 1, accumulate, Weights>;
    columns(
        table + start, rows, stride, row_weights, message + start, out + start, reduced);
    if (width < left)
        sweep<Ring, true>(
            table, rows, stride, row_weights, message, out, reduced, start + width);
}

/// Two sweeps in one, for last edges of four points each. The table between them, which
/// would crowd a large node out of the cache, is never stored.
template <class Ring, class Weights>
HWY_NOINLINE void sweep_twice(const Weights* HWY_RESTRICT table,
                              size_t rows,
                              const Weights* row_weights,
                              const Weights* const* in,
                              Weights* out,
                              Weights* HWY_RESTRICT reduced)
{
    constexpr size_t size = 4;
    const Weights *first = in[0], *second = in[1];
    Weights sums[2][size];
    for (size_t i = 0; i < size; i++)
        sums[0][i] = sums[1][i] = Ring::zero();
    for (size_t row = 0; row < rows; row++) {
        const Weights weight = row_weights[row];
        Weights whole;
        HWY_UNROLL(4)
        for (size_t b = 0; b < size; b++, table += size) {
            const Weights pair = Ring::times(weight, first[b]);
            Weights total;
            HWY_UNROLL(4)
            for (size_t c = 0; c < size; c++) {
                total = c ? Ring::times_plus(table[c], second[c], total)
                          : Ring::times(table[c], second[c]);
                sums[1][c] = Ring::times_plus(table[c], pair, sums[1][c]);
            }
            sums[0][b] = Ring::times_plus(total, weight, sums[0][b]);
            whole = b ? Ring::times_plus(total, first[b], whole)
                      : Ring::times(total, first[b]);
        }
        reduced[row] = whole;
    }
    for (size_t i = 0; i < 2; i++)
        normalize<Ring>(sums[i], size, out + i * size);
}

/// Vectors of scratch that `update_node` needs.
inline size_t update_scratch(const factor_graph& graph)
{
    return 2 * (graph.largest_table + graph.largest_degree);
}

/// Any node. Reads edge i's message from in[i], and writes to out + its offset.
template <class Ring, class Weights>
void update_node(const factor_graph::edge* edges,
                 int degree,
                 const Weights* table,
                 const Weights* const* in,
                 Weights* out,
                 Weights* scratch)
{
    const bool twice =
        degree > 2 && edges[degree - 1].size() == 4 && edges[degree - 2].size() == 4;
    // Products of the first 1, 2, ... messages, stacked one after another.
    const Weights* weights = in[0];
    size_t rows = edges[0].size();
    Weights* top = scratch;
    for (int i = 1; i + 1 + twice < degree; i++) {
        const size_t size = edges[i].size();
        for (size_t row = 0; row < rows; row++) {
            const Weights weight = weights[row];
            for (size_t c = 0; c < size; c++)
                top[row * size + c] = Ring::times(weight, in[i][c]);
        }
        weights = top;
        rows *= size;
        top += rows;
    }
    for (int i = degree - 1; i > 0; i--) {
        if (twice && i == degree - 1) {
            i--;
            sweep_twice<Ring>(table, rows, weights, in + i, out + edges[i].offset, top);
        } else {
            const size_t size = edges[i].size();
            Weights* message = out + edges[i].offset;
            sweep<Ring>(table, rows, size, weights, in[i], message, top);
            normalize<Ring>(message, size, message);
        }
        table = top;
        top += rows;
        rows /= edges[i - 1].size();
        weights = i > 2 ? weights - rows : in[0];
    }
    normalize<Ring>(table, edges[0].size(), out + edges[0].offset);
}

/// The usual node, three edges of `size` points, with all partial sums in registers.
template <class Ring, size_t size, class Weights>
HWY_INLINE void
update_cube(const Weights* HWY_RESTRICT table, const Weights* const* in, Weights* out)
{
    Weights second[size], third[size], sums[3][size];
    for (size_t i = 0; i < size; i++) {
        second[i] = in[1][i];
        third[i] = in[2][i];
    }
    // The first term starts a sum, which saves the zeros and, in max-log, an operation.
    HWY_UNROLL(4)
    for (size_t a = 0; a < size; a++) {
        const Weights first = in[0][a];
        HWY_UNROLL(4)
        for (size_t b = 0; b < size; b++, table += size) {
            const Weights pair = Ring::times(first, second[b]);
            Weights total;
            HWY_UNROLL(4)
            for (size_t c = 0; c < size; c++) {
                total = c ? Ring::times_plus(table[c], third[c], total)
                          : Ring::times(table[c], third[c]);
                sums[2][c] = a || b ? Ring::times_plus(table[c], pair, sums[2][c])
                                    : Ring::times(table[c], pair);
            }
            sums[0][a] = b ? Ring::times_plus(total, second[b], sums[0][a])
                           : Ring::times(total, second[b]);
            sums[1][b] = a ? Ring::times_plus(total, first, sums[1][b])
                           : Ring::times(total, first);
        }
    }
    for (size_t i = 0; i < 3; i++)
        normalize<Ring>(sums[i], size, out + i * size);
}

/// The same for four points, and messages that come straight from other nodes. An
/// arithmetic that can gain from this has an overload.
template <class Ring, class Weights>
HWY_INLINE void
update_mated_cube(Ring, const Weights* table, const Weights* const* in, Weights* out)
{
    update_cube<Ring, 4>(table, in, out);
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
