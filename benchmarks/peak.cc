// SPDX-License-Identifier: GPL-3.0-or-later

// Independent chains of multiply-adds, as wide as the processor allows.

#if defined(__AVX512F__)
constexpr int lanes = 16;
#elif defined(__AVX__)
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif

using floats = float __attribute__((vector_size(4 * lanes)));

/// Does about `count` scalar multiply-adds.
extern "C" float multiply_add(long count, float factor)
{
    floats chains[12], total = {};
    for (int i = 0; i < 12; i++)
        chains[i] = total + float(i);
    for (long done = 0; done < count; done += 12 * lanes)
        for (floats& chain : chains)
            chain = chain * factor + factor;
    for (floats chain : chains)
        total += chain;
    return total[0];
}
