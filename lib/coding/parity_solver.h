// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/parity_checks.h"

#include <boost/dynamic_bitset.hpp>

namespace gr::scma {

/// Encodes with any sparse matrix of full rank, after Richardson and Urbanke, "Efficient
/// encoding of low-density parity-check codes", 2001.
///
/// Peeling finds most parity bits. Where it stalls, a bit is set aside: these are the
/// gap. As many checks are then left over. A first pass with a gap of zeros shows which
/// of them fail, a small dense inverse gives the gap from that, and a second pass gives
/// the word.
class parity_solver
{
public:
    /// The matrix must outlive the solver.
    explicit parity_solver(const parity_checks& matrix);

    /// The bits that are not parity, in order: the first ones, as far as possible.
    std::vector<uint32_t> free_bits() const;

    /// Fills in a word's parity bits, which must be zeros.
    void complete(uint8_t* word) const;

private:
    using bit_set = boost::dynamic_bitset<>;

    std::vector<uint32_t> triangulate();
    std::vector<bit_set> effects() const;
    void invert(const std::vector<uint32_t>& candidates);
    void require_full_rank() const;
    uint8_t parity(uint32_t check, const uint8_t* word) const;
    void substitute(const std::vector<peeling::step>& steps, uint8_t* word) const;

    const parity_checks& d_matrix;
    std::vector<peeling::step> d_steps;
    std::vector<peeling::step>
        d_first_pass; // the steps that the leftover checks depend on
    std::vector<uint32_t> d_leftover, d_gap;
    std::vector<bit_set> d_inverse; // the gap bits that flip one leftover check alone
};

} // namespace gr::scma
