// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/parity_checks.h"

namespace gr::scma {

/// Encodes with any sparse matrix, after Richardson and Urbanke, "Efficient encoding of
/// low-density parity-check codes", 2001.
///
/// Peeling finds most parity bits. Where it stalls, a bit is set aside: these are the
/// gap. As many checks are then left over, and one more for each that is a sum of others.
/// A first pass with a gap of zeros shows which of them fail, a small dense system gives
/// the gap from that, and a second pass gives the word.
class parity_solver
{
public:
    /// The matrix must outlive the solver.
    explicit parity_solver(const parity_checks& matrix);

    /// The bits that are not parity, in order: the first ones, as far as possible.
    std::vector<uint32_t> free_bits() const;

    /// Fills in a word's parity bits, which must be zeros.
    /// \param planes how many words it holds: one in each of its bytes' lowest bits
    void complete(uint8_t* word, size_t planes) const;

private:
    /// A set of the leftover checks, 64 in each element.
    using check_set = std::vector<uint64_t>;

    struct gap_bit {
        uint32_t bit;
        /// The leftover checks that change with it.
        check_set effect;
        /// Leftover checks whose sum changes with it, and with no gap bit before it.
        check_set test;
    };

    size_t rank() const { return d_steps.size() + d_gap.size(); }
    void plan(size_t parity_bits);
    std::vector<uint32_t> triangulate(size_t parity_bits);
    std::vector<check_set> effects() const;
    void eliminate(const std::vector<uint32_t>& candidates);
    uint8_t parity(uint32_t check, const uint8_t* word) const;
    void substitute(const std::vector<peeling::step>& steps, uint8_t* word) const;

    const parity_checks& d_matrix;
    std::vector<peeling::step> d_steps;
    std::vector<peeling::step>
        d_first_pass; // the steps that the leftover checks depend on
    std::vector<uint32_t> d_leftover;
    std::vector<gap_bit> d_gap;
};

} // namespace gr::scma
