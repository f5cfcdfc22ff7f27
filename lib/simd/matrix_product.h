// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::scma::simd {

/// Floats in the widest vector.
constexpr size_t row_padding = 16;

/// A matrix of floats, whose rows begin `stride` apart.
template <class Float>
struct matrix_view {
    Float* data;
    size_t stride;
};

/// out = a b, where a is (rows, inner) and b is (inner, columns). An element's rounding
/// doesn't depend on where it lies in `out`.
///
/// It works in whole vectors. So `row_padding` floats must be readable after each row of
/// b, and free to overwrite after each row of `out`.
void matrix_product(matrix_view<const float> a,
                    matrix_view<const float> b,
                    matrix_view<float> out,
                    size_t rows,
                    size_t inner,
                    size_t columns);

} // namespace gr::scma::simd
