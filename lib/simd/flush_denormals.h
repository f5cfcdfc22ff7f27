// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace gr::scma::simd {

/// Within its scope, this thread rounds denormal results to zero. Products of unlikely
/// messages underflow all the time, and many processors take a slow path for each.
class flush_denormals
{
public:
    flush_denormals() : d_saved(read()) { write(d_saved | flush); }
    ~flush_denormals() { write(d_saved); }
    flush_denormals(const flush_denormals&) = delete;
    flush_denormals& operator=(const flush_denormals&) = delete;

private:
#if defined(__SSE__)
    static constexpr uint64_t flush = 0x8040; // MXCSR.FTZ and MXCSR.DAZ
    static uint64_t read() { return _mm_getcsr(); }
    static void write(uint64_t state) { _mm_setcsr(state); }
#elif defined(__aarch64__)
    static constexpr uint64_t flush = 1 << 24; // FPCR.FZ
    static uint64_t read()
    {
        uint64_t state;
        asm volatile("mrs %0, fpcr" : "=r"(state));
        return state;
    }
    static void write(uint64_t state) { asm volatile("msr fpcr, %0" : : "r"(state)); }
#else
    static constexpr uint64_t flush = 0;
    static uint64_t read() { return 0; }
    static void write(uint64_t) {}
#endif

    uint64_t d_saved;
};

} // namespace gr::scma::simd
