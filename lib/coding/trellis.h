// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// LTE's component code: feedback 1 + D² + D³, and parity 1 + D + D³. A state holds the
/// newest bit in its highest place.
namespace gr::scma::trellis {

constexpr int states = 8, tail = 3;

/// The input that shifts a zero in.
constexpr int feedback(int state) { return (state ^ state >> 1) & 1; }
constexpr int next(int state, int input)
{
    return (input ^ feedback(state)) << 2 | state >> 1;
}
constexpr int parity(int state, int input)
{
    return (input ^ feedback(state) ^ state ^ state >> 2) & 1;
}

} // namespace gr::scma::trellis
