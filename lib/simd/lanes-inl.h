// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_LANES_INL_H
#undef SCMA_LANES_INL_H
#else
#define SCMA_LANES_INL_H
#endif

#include "scratch.h"
#include <gnuradio/scma/complex.h>
#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <cstring>

/// Vector types and arithmetic that the kernels share. Like every *-inl.h file, this is
/// compiled once for each instruction set.
HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::ScalableTag<int32_t> di;
constexpr hn::ScalableTag<uint32_t> du;
using Floats = hn::Vec<decltype(df)>;
using Words = hn::Vec<decltype(du)>;
using Mask = hn::Mask<decltype(df)>;
constexpr size_t lanes = sizeof(Floats) / sizeof(float);

constexpr float ln2 = 0.69314718f;

struct Complexes {
    Floats re, im;
};

HWY_INLINE Floats all(float value) { return hn::Set(df, value); }
HWY_INLINE Words word(uint32_t value) { return hn::Set(du, value); }
HWY_INLINE float* floats(gr_complex* z) { return reinterpret_cast<float*>(z); }
HWY_INLINE const float* floats(const gr_complex* z)
{
    return reinterpret_cast<const float*>(z);
}

HWY_INLINE Complexes all(gr_complex z) { return { all(z.real()), all(z.imag()) }; }
HWY_INLINE Complexes plus(Complexes a, Complexes b)
{
    return { a.re + b.re, a.im + b.im };
}
HWY_INLINE Complexes minus(Complexes a, Complexes b)
{
    return { a.re - b.re, a.im - b.im };
}
HWY_INLINE Complexes times(Complexes a, Floats b) { return { a.re * b, a.im * b }; }
HWY_INLINE Complexes times(Complexes a, Complexes b)
{
    return { hn::NegMulAdd(a.im, b.im, a.re * b.re),
             hn::MulAdd(a.im, b.re, a.re * b.im) };
}
/// conj(a) b
HWY_INLINE Complexes conjugate_times(Complexes a, Complexes b)
{
    return { hn::MulAdd(a.im, b.im, a.re * b.re),
             hn::NegMulAdd(a.im, b.re, a.re * b.im) };
}
HWY_INLINE Floats add_norm(Complexes z, Floats sum)
{
    return hn::MulAdd(z.re, z.re, hn::MulAdd(z.im, z.im, sum));
}
HWY_INLINE Floats norm(Complexes z) { return hn::MulAdd(z.re, z.re, z.im * z.im); }

/// Horner's rule; the coefficients start with the constant term.
template <class... Rest>
HWY_INLINE Floats polynomial([[maybe_unused]] Floats x, float constant, Rest... rest)
{
    if constexpr (sizeof...(rest) == 0)
        return all(constant);
    else
        return hn::MulAdd(polynomial(x, rest...), x, all(constant));
}

/// 2^x for |x| < 126, with a relative error below 4e-6.
HWY_INLINE Floats exp2(Floats x)
{
    // Adding 1.5 * 2^23 leaves round(x) in the low bits of the mantissa.
    const Floats magic = all(0x1.8p23f);
    const Floats shifted = x + magic;
    const Floats fraction = x - (shifted - magic);
    const Floats power =
        polynomial(fraction, 1, 0.69312419f, 0.24024099f, 0.05590643f, 0.00958285f);
    return hn::BitCast(
        df, hn::BitCast(du, power) + hn::ShiftLeft<23>(hn::BitCast(du, shifted)));
}

/// ln(a / b) for positive normal a and b < 2^126, even where a / b would overflow.
HWY_INLINE Floats log_ratio(Floats a, Floats b)
{
    const auto a_bits = hn::BitCast(di, a);
    const auto octaves =
        hn::ShiftRight<23>(a_bits - hn::BitCast(di, b) + hn::Set(di, 1 << 22));
    const Floats near = hn::BitCast(df, a_bits - hn::ShiftLeft<23>(octaves));
    // ln(near / b) = 2 atanh(s), and |s| <= 0.2.
    const Floats s = (near - b) / (near + b);
    return hn::MulAdd(hn::ConvertTo(df, octaves),
                      all(ln2),
                      s * polynomial(s * s, 2, 2 / 3., 2 / 5., 2 / 7., 2 / 9.));
}

/// An uninitialised array of vectors, or of structures of them.
template <class Vector>
class buffer
{
public:
    explicit buffer(size_t size) : d_memory(size * sizeof(Vector)) {}

    Vector* data() const { return static_cast<Vector*>(d_memory.data()); }
    Vector& operator[](size_t i) const { return data()[i]; }

private:
    scratch d_memory;
};

/// Copies one column of `rows` rows, `stride` apart, and pads it with zeros to a vector.
template <class T>
HWY_INLINE void gather(const T* column, size_t stride, size_t rows, void* vector)
{
    char* out = static_cast<char*>(vector);
    if (HWY_LIKELY(rows == lanes)) {
        HWY_UNROLL(16)
        for (size_t row = 0; row < lanes; row++)
            std::memcpy(out + row * sizeof(T), column + row * stride, sizeof(T));
        return;
    }
    std::memset(out, 0, lanes * sizeof(T));
    for (size_t row = 0; row < rows; row++)
        std::memcpy(out + row * sizeof(T), column + row * stride, sizeof(T));
}

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE Complexes gather_complexes(const gr_complex* column, size_t, size_t)
{
    return all(*column);
}
#else
/// Pairs of floats, `stride` apart, joined into a vector without a trip through memory.
template <class D>
HWY_INLINE hn::Vec<D> join_pairs(D d, const float* column, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 2) {
        return hn::LoadU(d, column);
    } else {
        const hn::Half<D> half;
        const float* upper = column + hn::MaxLanes(D()) / 4 * stride;
        return hn::Combine(
            d, join_pairs(half, upper, stride), join_pairs(half, column, stride));
    }
}

/// The same as `gather` for complex numbers, split into their real and imaginary parts.
HWY_INLINE Complexes gather_complexes(const gr_complex* column,
                                      size_t stride,
                                      size_t rows)
{
    float padded[2 * lanes];
    const float* first = floats(column);
    if (HWY_UNLIKELY(rows < lanes)) {
        gather(column, stride, rows, padded);
        first = padded;
        stride = 1;
    }
    const Floats low = join_pairs(df, first, 2 * stride);
    const Floats high = join_pairs(df, first + lanes * stride, 2 * stride);
    return { hn::ConcatEven(df, high, low), hn::ConcatOdd(df, high, low) };
}
#endif

#if HWY_TARGET == HWY_SCALAR
HWY_INLINE void gather_four(const float* matrix, size_t, Floats* columns)
{
    for (size_t i = 0; i < 4; i++)
        columns[i] = all(matrix[i]);
}

HWY_INLINE void scatter_four(const Floats* columns, size_t, float* matrix)
{
    for (size_t i = 0; i < 4; i++)
        matrix[i] = hn::GetLane(columns[i]);
}
#else
/// Runs of four floats, `stride` apart, joined into a vector.
template <class D>
HWY_INLINE hn::Vec<D> load_fours(D d, const float* in, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return hn::LoadU(d, in);
    } else {
        const hn::Half<D> half;
        const float* upper = in + hn::MaxLanes(D()) / 8 * stride;
        return hn::Combine(
            d, load_fours(half, upper, stride), load_fours(half, in, stride));
    }
}

template <class D>
HWY_INLINE void store_fours(D d, hn::Vec<D> values, float* out, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        hn::StoreU(values, d, out);
    } else {
        const hn::Half<D> half;
        float* upper = out + hn::MaxLanes(D()) / 8 * stride;
        store_fours(half, hn::LowerHalf(half, values), out, stride);
        store_fours(half, hn::UpperHalf(half, values), upper, stride);
    }
}

/// Transposes each square of 4 vectors by 4 lanes.
HWY_INLINE void transpose_fours(const Floats* in, Floats* out)
{
    const Floats even_low = hn::InterleaveLower(df, in[0], in[2]);
    const Floats even_high = hn::InterleaveUpper(df, in[0], in[2]);
    const Floats odd_low = hn::InterleaveLower(df, in[1], in[3]);
    const Floats odd_high = hn::InterleaveUpper(df, in[1], in[3]);
    out[0] = hn::InterleaveLower(df, even_low, odd_low);
    out[1] = hn::InterleaveUpper(df, even_low, odd_low);
    out[2] = hn::InterleaveLower(df, even_high, odd_high);
    out[3] = hn::InterleaveUpper(df, even_high, odd_high);
}

/// Reads four adjacent columns of a matrix that has a row for each lane.
HWY_INLINE void gather_four(const float* matrix, size_t width, Floats* columns)
{
    Floats rows[4];
    HWY_UNROLL(4)
    for (size_t row = 0; row < 4; row++)
        rows[row] = load_fours(df, matrix + row * width, 4 * width);
    transpose_fours(rows, columns);
}

/// Writes them.
HWY_INLINE void scatter_four(const Floats* columns, size_t width, float* matrix)
{
    Floats rows[4];
    transpose_fours(columns, rows);
    HWY_UNROLL(4)
    for (size_t row = 0; row < 4; row++)
        store_fours(df, rows[row], matrix + row * width, 4 * width);
}
#endif

/// Reads `rows` rows of a matrix into `width` vectors, and pads them with zeros.
HWY_INLINE void
gather_rows(const float* matrix, size_t width, size_t rows, Floats* columns)
{
    size_t column = 0;
    for (; rows == lanes && column + 4 <= width; column += 4)
        gather_four(matrix + column, width, columns + column);
    for (; column < width; column++)
        gather(matrix + column, width, rows, columns + column);
}

/// Writes the first `rows` lanes of `width` vectors as the rows of a matrix.
HWY_INLINE void scatter(const Floats* columns, size_t width, size_t rows, float* matrix)
{
    size_t column = 0;
    for (; rows == lanes && column + 4 <= width; column += 4)
        scatter_four(columns + column, width, matrix + column);
    for (; column < width; column++) {
        const char* in = reinterpret_cast<const char*>(columns + column);
        HWY_UNROLL(16)
        for (size_t row = 0; row < rows; row++)
            std::memcpy(
                matrix + row * width + column, in + row * sizeof(float), sizeof(float));
    }
}

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
