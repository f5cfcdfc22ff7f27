// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/parity_checks.h"

#include <numeric>

namespace gr::scma {

parity_checks::parity_checks(const ldpc_graph& graph)
{
    const uint32_t lifting = graph.lifting;
    const auto for_each_one = [&](auto visit) {
        for (const ldpc_graph::edge& edge : graph.edges)
            for (uint32_t z = 0; z < lifting; z++)
                visit(edge.row * lifting + z,
                      edge.column * lifting + (z + edge.shift) % lifting);
    };
    // Each start begins as its list's end, and moves back as the list is filled.
    d_rows.starts.resize(graph.rows * lifting + 1);
    d_columns.starts.resize(graph.columns * lifting + 1);
    for_each_one([&](uint32_t check, uint32_t bit) {
        d_rows.starts[check]++;
        d_columns.starts[bit]++;
    });
    for (lists* side : { &d_rows, &d_columns }) {
        std::partial_sum(side->starts.begin(), side->starts.end(), side->starts.begin());
        side->entries.resize(side->starts.back());
    }
    for_each_one([&](uint32_t check, uint32_t bit) {
        d_rows.entries[--d_rows.starts[check]] = bit;
        d_columns.entries[--d_columns.starts[bit]] = check;
    });
}

peeling::peeling(const parity_checks& matrix, std::vector<bool> is_known)
    : d_matrix(matrix), d_is_known(std::move(is_known)), d_unknowns(matrix.checks())
{
    for (uint32_t check = 0; check < matrix.checks(); check++) {
        for (uint32_t bit : matrix.bits_of(check))
            d_unknowns[check] += !d_is_known[bit];
        if (d_unknowns[check] == 1)
            d_ready.push_back(check);
    }
    peel();
}

void peeling::assume(uint32_t bit)
{
    learn(bit);
    peel();
}

void peeling::learn(uint32_t bit)
{
    d_is_known[bit] = true;
    for (uint32_t check : d_matrix.checks_of(bit))
        if (--d_unknowns[check] == 1)
            d_ready.push_back(check);
}

void peeling::peel()
{
    for (size_t next = 0; next < d_ready.size(); next++) {
        const uint32_t check = d_ready[next];
        for (uint32_t bit : d_matrix.bits_of(check))
            if (!d_is_known[bit]) {
                d_steps.push_back({ check, bit });
                learn(bit);
            }
    }
    d_ready.clear();
}

} // namespace gr::scma
