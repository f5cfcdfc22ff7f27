// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_COLUMN_READER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_COLUMN_READER_INL_H
#undef SCMA_COLUMN_READER_INL_H
#else
#define SCMA_COLUMN_READER_INL_H
#endif

#include "simd/lanes-inl.h"

#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Turns some columns of a complex matrix into vectors, with a row in each lane.
class column_reader
{
public:
    /// \param columns those wanted, in the order that they are to be kept
    column_reader(const gr_complex* matrix,
                  size_t rows,
                  size_t width,
                  const std::vector<size_t>& columns)
        : d_matrix(matrix), d_rows(rows), d_width(width), d_values(columns.size())
    {
        std::vector<Complexes*> places(width + 1);
        for (size_t i = 0; i < columns.size(); i++)
            places[columns[i]] = &d_values[i];
        for (size_t column = 0; column < width; column++)
            if (places[column]) {
                d_pairs.push_back({ column, places[column], places[column + 1] });
                column++;
            }
    }

    HWY_INLINE const Complexes& operator[](size_t i) const { return d_values[i]; }

    /// Reads from row `first` on, times `scale`, with zeros beyond the matrix. Returns
    /// the sum of the values' norms.
    HWY_NOINLINE Floats load(size_t first, Floats scale)
    {
        const size_t width = d_width;
        // A pair may reach into the next row, which the last row doesn't have.
        const gr_complex* start =
            first + lanes < d_rows ? d_matrix + first * width : padded(first);
        Complexes energy{ hn::Zero(df), hn::Zero(df) }; // of the real and imaginary parts
        for (const pair& each : d_pairs) {
            Floats parts[4];
            Complexes *left = each.left, *right = each.right;
            gather_four(floats(start + each.column), 2 * width, parts);
            keep(parts[0] * scale, left->re, energy.re);
            keep(parts[1] * scale, left->im, energy.im);
            if (right) {
                keep(parts[2] * scale, right->re, energy.re);
                keep(parts[3] * scale, right->im, energy.im);
            }
        }
        return energy.re + energy.im;
    }

private:
    /// Two adjacent columns, which take no longer to read than one. `right` may be null.
    struct pair {
        size_t column;
        Complexes *left, *right;
    };

    static HWY_INLINE void keep(Floats value, Floats& place, Floats& energy)
    {
        place = value;
        energy = hn::MulAdd(value, value, energy);
    }

    HWY_NOINLINE const gr_complex* padded(size_t first)
    {
        d_last_rows.assign(d_matrix + first * d_width, d_matrix + d_rows * d_width);
        d_last_rows.resize(lanes * d_width + 1);
        return d_last_rows.data();
    }

    const gr_complex* d_matrix;
    const size_t d_rows, d_width;
    buffer<Complexes> d_values;
    std::vector<pair> d_pairs;
    std::vector<gr_complex> d_last_rows;
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
