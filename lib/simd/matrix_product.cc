// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd/matrix_product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/matrix_product.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

static_assert(lanes <= row_padding);

/// `height` rows of the product from `row` on, in tiles of `width` vectors, for as long
/// as a tile's last vector begins within the columns. Returns the first column not done.
template <size_t height, size_t width>
HWY_INLINE size_t tiles(matrix_view<const float> a,
                        matrix_view<const float> b,
                        matrix_view<float> out,
                        size_t row,
                        size_t inner,
                        size_t column,
                        size_t columns)
{
    for (; column + (width - 1) * lanes < columns; column += width * lanes) {
        Floats sums[height * width];
        HWY_UNROLL(12)
        for (size_t n = 0; n < height * width; n++)
            sums[n] = all(0.f);
        for (size_t i = 0; i < inner; i++) {
            const float* left = a.data + row * a.stride + i;
            const float* right = b.data + i * b.stride + column;
            HWY_UNROLL(12)
            for (size_t n = 0; n < height * width; n++)
                sums[n] = hn::MulAdd(all(left[n / width * a.stride]),
                                     hn::LoadU(df, right + n % width * lanes),
                                     sums[n]);
        }
        float* corner = out.data + row * out.stride + column;
        HWY_UNROLL(12)
        for (size_t n = 0; n < height * width; n++)
            hn::StoreU(sums[n], df, corner + n / width * out.stride + n % width * lanes);
    }
    return column;
}

// Several sums at once hide the latency of a multiply-add. Twelve fit AVX2's registers.
void matrix_product(matrix_view<const float> a,
                    matrix_view<const float> b,
                    matrix_view<float> out,
                    size_t rows,
                    size_t inner,
                    size_t columns)
{
    size_t row = 0;
    for (; row + 6 <= rows; row += 6) {
        const size_t done = tiles<6, 2>(a, b, out, row, inner, 0, columns);
        tiles<6, 1>(a, b, out, row, inner, done, columns);
    }
    for (; row < rows; row++) {
        const size_t done = tiles<1, 4>(a, b, out, row, inner, 0, columns);
        tiles<1, 1>(a, b, out, row, inner, done, columns);
    }
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::scma::simd {

HWY_EXPORT(matrix_product);

void matrix_product(matrix_view<const float> a,
                    matrix_view<const float> b,
                    matrix_view<float> out,
                    size_t rows,
                    size_t inner,
                    size_t columns)
{
    HWY_DYNAMIC_DISPATCH(matrix_product)(a, b, out, rows, inner, columns);
}

} // namespace gr::scma::simd
#endif
