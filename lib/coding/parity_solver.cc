// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/parity_solver.h"
#include "require.h"

#include <algorithm>

namespace gr::scma {
namespace {

/// Elimination takes the gap's cube in time: some seconds at this size.
constexpr size_t largest_gap = 8192;

/// The bit to set aside when peeling stalls: of a check that is nearest to being solved,
/// the unknown that is in the most checks.
uint32_t
best_guess(const parity_checks& matrix, const peeling& progress, uint32_t first_open)
{
    // No check has one unknown, so two are the fewest.
    uint32_t nearest = first_open;
    for (uint32_t check = first_open;
         check < matrix.checks() && progress.unknowns(nearest) > 2;
         check++)
        if (progress.unknowns(check) > 0 &&
            progress.unknowns(check) < progress.unknowns(nearest))
            nearest = check;
    uint32_t best = 0;
    size_t most = 0;
    for (uint32_t bit : matrix.bits_of(nearest))
        if (!progress.is_known(bit) && matrix.checks_of(bit).size() > most) {
            most = matrix.checks_of(bit).size();
            best = bit;
        }
    return best;
}

} // namespace

parity_solver::parity_solver(const parity_checks& matrix) : d_matrix(matrix)
{
    std::vector<uint32_t> candidates = triangulate();
    require(d_leftover.size() <= largest_gap,
            "the parity-check matrix is too far from triangular to encode: ",
            d_leftover.size(),
            " checks need dense elimination, and the limit is ",
            largest_gap);
    // If the bits that were set aside won't do, earlier ones become parity in their
    // place.
    for (size_t bit = matrix.bits() - matrix.checks(); bit-- > 0;)
        candidates.push_back(bit);
    invert(candidates);
    require_full_rank();
}

/// Orders the steps and finds the leftover checks. Returns the bits that were set aside.
std::vector<uint32_t> parity_solver::triangulate()
{
    std::vector<bool> is_known(d_matrix.bits());
    std::fill_n(is_known.begin(), d_matrix.bits() - d_matrix.checks(), true);
    peeling progress(d_matrix, is_known);
    std::vector<uint32_t> aside;
    for (uint32_t check = 0; check < d_matrix.checks(); check++)
        while (progress.unknowns(check) > 0) {
            aside.push_back(best_guess(d_matrix, progress, check));
            progress.assume(aside.back());
        }
    d_steps = progress.steps();
    std::vector<bool> is_used(d_matrix.checks());
    for (const peeling::step& step : d_steps)
        is_used[step.check] = true;
    for (uint32_t check = 0; check < is_used.size(); check++)
        if (!is_used[check])
            d_leftover.push_back(check);
    return aside;
}

/// For each bit, the leftover checks that change with it, once the steps have followed.
std::vector<parity_solver::bit_set> parity_solver::effects() const
{
    std::vector<bit_set> result(d_matrix.bits(), bit_set(d_leftover.size()));
    for (size_t i = 0; i < d_leftover.size(); i++)
        for (uint32_t bit : d_matrix.bits_of(d_leftover[i]))
            result[bit].set(i);
    for (auto step = d_steps.rbegin(); step != d_steps.rend(); ++step) {
        if (result[step->bit].none())
            continue;
        for (uint32_t bit : d_matrix.bits_of(step->check))
            if (bit != step->bit)
                result[bit] ^= result[step->bit];
    }
    return result;
}

/// Gauss-Jordan elimination. The gap is the first candidates with independent effects.
void parity_solver::invert(const std::vector<uint32_t>& candidates)
{
    const size_t size = d_leftover.size();
    const std::vector<bit_set> effect = effects();
    for (const peeling::step& step : d_steps)
        if (effect[step.bit].any())
            d_first_pass.push_back(step);

    // Flipping the gap bits d_inverse[i] flips the leftover checks reduced[i].
    std::vector<bit_set> reduced(size);
    std::vector<size_t> pivots;
    d_inverse.resize(size);
    for (size_t next = 0; next < candidates.size() && d_gap.size() < size; next++) {
        bit_set flipped = effect[candidates[next]], cause(size);
        cause.set(d_gap.size());
        for (size_t pivot : pivots)
            if (flipped[pivot]) {
                flipped ^= reduced[pivot];
                cause ^= d_inverse[pivot];
            }
        if (flipped.none())
            continue;
        const size_t own = flipped.find_first();
        for (size_t pivot : pivots)
            if (reduced[pivot][own]) {
                reduced[pivot] ^= flipped;
                d_inverse[pivot] ^= cause;
            }
        reduced[own] = flipped;
        d_inverse[own] = cause;
        pivots.push_back(own);
        d_gap.push_back(candidates[next]);
    }
}

/// A leftover check that no gap bit flips on its own is a sum of other checks.
void parity_solver::require_full_rank() const
{
    constexpr size_t most_listed = 20;
    const size_t missing = d_leftover.size() - d_gap.size();
    std::string rows;
    for (size_t i = 0, listed = 0; i < d_leftover.size() && listed < most_listed; i++)
        if (d_inverse[i].empty())
            rows += (listed++ ? ", " : "") + std::to_string(d_leftover[i]);
    require(missing == 0,
            "the parity-check matrix is singular: it has ",
            d_matrix.checks(),
            " rows but rank ",
            d_matrix.checks() - missing,
            ". Remove the rows that are sums of others, counting from 0: ",
            rows,
            missing > most_listed ? " and more" : "");
}

std::vector<uint32_t> parity_solver::free_bits() const
{
    std::vector<bool> is_parity(d_matrix.bits());
    for (const peeling::step& step : d_steps)
        is_parity[step.bit] = true;
    for (uint32_t bit : d_gap)
        is_parity[bit] = true;
    std::vector<uint32_t> result;
    for (uint32_t bit = 0; bit < is_parity.size(); bit++)
        if (!is_parity[bit])
            result.push_back(bit);
    return result;
}

uint8_t parity_solver::parity(uint32_t check, const uint8_t* word) const
{
    uint8_t sum = 0;
    for (uint32_t bit : d_matrix.bits_of(check))
        sum ^= word[bit];
    return sum;
}

void parity_solver::substitute(const std::vector<peeling::step>& steps,
                               uint8_t* word) const
{
    for (const peeling::step& step : steps)
        word[step.bit] ^= parity(step.check, word);
}

void parity_solver::complete(uint8_t* word) const
{
    substitute(d_first_pass, word);
    bit_set gap(d_gap.size());
    for (size_t i = 0; i < d_leftover.size(); i++)
        if (parity(d_leftover[i], word))
            gap ^= d_inverse[i];
    for (size_t i = 0; i < d_gap.size(); i++)
        word[d_gap[i]] = gap[i];
    substitute(d_steps, word);
}

} // namespace gr::scma
