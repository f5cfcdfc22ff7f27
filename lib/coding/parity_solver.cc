// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/parity_solver.h"
#include "require.h"

#include <algorithm>
#include <functional>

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

// Vectors over GF(2), with 64 entries in each element.
using packed = std::vector<uint64_t>;

packed zeros(size_t size) { return packed((size + 63) / 64); }

void flip(packed& vector, size_t i) { vector[i / 64] ^= uint64_t(1) << i % 64; }

bool is_zero(const packed& vector)
{
    return std::all_of(vector.begin(), vector.end(), [](uint64_t x) { return x == 0; });
}

void add(packed& sum, const packed& term)
{
    std::transform(sum.begin(), sum.end(), term.begin(), sum.begin(), std::bit_xor());
}

bool dot(const packed& left, const packed& right)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < left.size(); i++)
        sum ^= left[i] & right[i];
    return __builtin_parityll(sum);
}

} // namespace

parity_solver::parity_solver(const parity_checks& matrix) : d_matrix(matrix)
{
    const size_t most_parity_bits = std::min(matrix.checks(), matrix.bits());
    plan(most_parity_bits);
    // Dependent checks leave more bits free, and those too should be the first.
    if (rank() < most_parity_bits)
        plan(rank());
}

/// Takes the word's last bits as its parity, as far as they will do.
void parity_solver::plan(size_t parity_bits)
{
    std::vector<uint32_t> candidates = triangulate(parity_bits);
    // If the bits that were set aside won't do, earlier ones become parity in their
    // place.
    for (size_t bit = d_matrix.bits() - parity_bits; bit-- > 0;)
        candidates.push_back(bit);
    eliminate(candidates);
}

/// Orders the steps and finds the leftover checks. Returns the bits that were set aside.
std::vector<uint32_t> parity_solver::triangulate(size_t parity_bits)
{
    std::vector<bool> is_known(d_matrix.bits());
    std::fill_n(is_known.begin(), d_matrix.bits() - parity_bits, true);
    peeling progress(d_matrix, is_known);
    std::vector<uint32_t> aside;
    for (uint32_t check = 0; check < d_matrix.checks(); check++)
        while (progress.unknowns(check) > 0 && aside.size() <= largest_gap) {
            aside.push_back(best_guess(d_matrix, progress, check));
            progress.assume(aside.back());
        }
    d_steps = progress.steps();
    require(d_matrix.checks() - d_steps.size() <= largest_gap,
            "the parity-check matrix is too far from triangular to encode: more than ",
            largest_gap,
            " of its checks need dense elimination. Use a shorter or sparser code, or "
            "one whose last columns are nearly triangular");
    std::vector<bool> is_used(d_matrix.checks());
    for (const peeling::step& step : d_steps)
        is_used[step.check] = true;
    d_leftover.clear();
    for (uint32_t check = 0; check < is_used.size(); check++)
        if (!is_used[check])
            d_leftover.push_back(check);
    return aside;
}

/// For each bit, the leftover checks that change with it, once the steps have followed.
std::vector<parity_solver::check_set> parity_solver::effects() const
{
    std::vector<check_set> result(d_matrix.bits(), zeros(d_leftover.size()));
    for (size_t i = 0; i < d_leftover.size(); i++)
        for (uint32_t bit : d_matrix.bits_of(d_leftover[i]))
            flip(result[bit], i);
    for (auto step = d_steps.rbegin(); step != d_steps.rend(); ++step) {
        if (is_zero(result[step->bit]))
            continue;
        for (uint32_t bit : d_matrix.bits_of(step->check))
            if (bit != step->bit)
                add(result[bit], result[step->bit]);
    }
    return result;
}

/// Gaussian elimination. The gap is the first candidates with independent effects.
void parity_solver::eliminate(const std::vector<uint32_t>& candidates)
{
    const std::vector<check_set> effect = effects();
    d_first_pass.clear();
    for (const peeling::step& step : d_steps)
        if (!is_zero(effect[step.bit]))
            d_first_pass.push_back(step);

    // The sums of leftover checks that no gap bit changes yet. Those that remain at the
    // end hold in every word: there is one for each dependent check.
    std::vector<check_set> sums(d_leftover.size(), zeros(d_leftover.size()));
    for (size_t i = 0; i < sums.size(); i++)
        flip(sums[i], i);
    d_gap.clear();
    for (uint32_t bit : candidates) {
        const auto changes = [&](const check_set& sum) { return dot(sum, effect[bit]); };
        const auto pivot = std::find_if(sums.begin(), sums.end(), changes);
        if (pivot == sums.end())
            continue;
        for (auto sum = pivot + 1; sum != sums.end(); ++sum)
            if (changes(*sum))
                add(*sum, *pivot);
        d_gap.push_back({ bit, effect[bit], *pivot });
        sums.erase(pivot);
    }
}

std::vector<uint32_t> parity_solver::free_bits() const
{
    std::vector<bool> is_parity(d_matrix.bits());
    for (const peeling::step& step : d_steps)
        is_parity[step.bit] = true;
    for (const gap_bit& gap : d_gap)
        is_parity[gap.bit] = true;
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

void parity_solver::complete(uint8_t* word, size_t planes) const
{
    substitute(d_first_pass, word);
    std::vector<uint8_t> sums(d_leftover.size());
    for (size_t i = 0; i < sums.size(); i++)
        sums[i] = parity(d_leftover[i], word);
    for (size_t plane = 0; plane < planes; plane++) {
        check_set failing = zeros(sums.size());
        for (size_t i = 0; i < sums.size(); i++)
            failing[i / 64] |= uint64_t(sums[i] >> plane & 1) << i % 64;
        for (auto gap = d_gap.rbegin(); gap != d_gap.rend(); ++gap)
            if (dot(gap->test, failing)) {
                word[gap->bit] |= 1 << plane;
                add(failing, gap->effect);
            }
    }
    substitute(d_steps, word);
}

} // namespace gr::scma
