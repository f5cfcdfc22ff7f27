// SPDX-License-Identifier: GPL-3.0-or-later

#if defined(SCMA_THREEFRY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SCMA_THREEFRY_INL_H
#undef SCMA_THREEFRY_INL_H
#else
#define SCMA_THREEFRY_INL_H
#endif

#include "simd/lanes-inl.h"
#include "simd/random.h"

HWY_BEFORE_NAMESPACE();
namespace gr::scma::simd::HWY_NAMESPACE {

/// Vectors that are drawn together. One alone would leave the processor waiting for
/// results.
constexpr size_t ways = 2;

template <int left, int right, int b, int d>
HWY_INLINE void mix(Words (&states)[ways][4])
{
    HWY_UNROLL(4)
    for (auto& x : states) {
        x[0] = x[0] + x[b];
        x[b] = hn::Xor(hn::RotateRight<32 - left>(x[b]), x[0]);
        x[2] = x[2] + x[d];
        x[d] = hn::Xor(hn::RotateRight<32 - right>(x[d]), x[2]);
    }
}

/// Threefry-4x32-20 (Salmon et al., SC 2011). It needs no wide multiplication, so it
/// fills every lane on every instruction set.
class threefry
{
public:
    static constexpr size_t counters = ways * lanes;

    explicit threefry(random_key key)
    {
        uint32_t k[5] = { uint32_t(key.seed),
                          uint32_t(key.seed >> 32),
                          uint32_t(key.stream),
                          key.attempt };
        k[4] = 0x1BD11BDA ^ k[0] ^ k[1] ^ k[2] ^ k[3];
        for (uint32_t group = 0; group <= 5; group++)
            for (uint32_t i = 0; i < 4; i++)
                d_keys[group][i] = word(k[(group + i) % 5] + (i == 3 ? group : 0));
    }

    /// Writes four words for each vector of counters: `first`, `first + step`, and so on.
    HWY_NOINLINE void draw(uint64_t first, uint32_t step, Words* HWY_RESTRICT out) const
    {
        Words x[ways][4];
        const Words start = word(uint32_t(first));
        HWY_UNROLL(4)
        for (size_t way = 0; way < ways; way++) {
            const Words low = start + hn::Iota(du, way * lanes) * word(step);
            // A mask is -1, so this adds the carry.
            const Words high = word(first >> 32) - hn::VecFromMask(du, low < start);
            x[way][0] = low + d_keys[0][0];
            x[way][1] = high + d_keys[0][1];
            x[way][2] = d_keys[0][2];
            x[way][3] = d_keys[0][3];
        }
        HWY_UNROLL(5)
        for (int group = 1; group <= 5; group++) {
            if (group % 2) {
                mix<10, 26, 1, 3>(x);
                mix<11, 21, 3, 1>(x);
                mix<13, 27, 1, 3>(x);
                mix<23, 5, 3, 1>(x);
            } else {
                mix<6, 20, 1, 3>(x);
                mix<17, 11, 3, 1>(x);
                mix<25, 10, 1, 3>(x);
                mix<18, 20, 3, 1>(x);
            }
            HWY_UNROLL(16)
            for (size_t i = 0; i < 4 * ways; i++)
                x[i / 4][i % 4] = x[i / 4][i % 4] + d_keys[group][i % 4];
        }
        HWY_UNROLL(16)
        for (size_t i = 0; i < 4 * ways; i++)
            out[i] = x[i / 4][i % 4];
    }

private:
    Words d_keys[6][4];
};

} // namespace gr::scma::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
