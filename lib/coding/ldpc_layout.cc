// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/ldpc_layout.h"

#include <cmath>

namespace gr::scma {
namespace {

size_t parts(size_t whole, size_t part) { return (whole + part - 1) / part; }

/// The slot that each edge writes. It differs from the one that the edge reads, unless
/// nothing moves. Counting back from its last edge, a column alternates between its
/// resting slot and a spare. An odd degree needs a second spare, for the first edge.
std::vector<uint32_t> written_slots(const ldpc_layers& layers, size_t& slots)
{
    std::vector<uint32_t> degrees(layers.columns), spare(layers.columns), result;
    std::vector<bool> moves(layers.columns);
    for (const ldpc_layers::edge& edge : layers.edges) {
        degrees[edge.column]++;
        if (edge.shift)
            moves[edge.column] = true;
    }
    slots = layers.columns;
    for (size_t column = 0; column < layers.columns; column++)
        if (moves[column]) {
            spare[column] = slots;
            slots += 1 + degrees[column] % 2;
        }
    std::vector<uint32_t> left = degrees;
    for (const ldpc_layers::edge& edge : layers.edges) {
        const uint32_t column = edge.column, later = --left[column];
        if (moves[column] && later % 2)
            result.push_back(spare[column]);
        else if (moves[column] && later + 1 == degrees[column])
            result.push_back(spare[column] + 1);
        else
            result.push_back(column);
    }
    return result;
}

} // namespace

ldpc_layout::ldpc_layout(const ldpc_layers& layers, size_t width, size_t lanes)
    : width(width),
      length(layers.lifting * width),
      vectors(parts(length, lanes)),
      slot((layers.lifting > 1 ? vectors + 1 : vectors) * lanes)
{
    writes = written_slots(layers, slots);
    for (uint32_t& start : writes)
        start *= slot;

    struct state {
        size_t start, shift;
    };
    std::vector<state> columns(layers.columns);
    for (size_t column = 0; column < columns.size(); column++)
        columns[column] = { column * slot, 0 };
    const auto wrapped = [&](size_t at) { return at < length ? at : at - length; };
    reads.resize(layers.edges.size() * vectors);
    resting_reads.resize(reads.size());
    size_t first = 0;
    for (size_t degree : layers.degrees) {
        for (size_t e = 0; e < degree; e++) {
            const ldpc_layers::edge& edge = layers.edges[first + e];
            state& now = columns[edge.column];
            const size_t shift = edge.shift * width;
            const size_t turn = wrapped(shift + length - now.shift);
            for (size_t v = 0, i = first * vectors + e; v < vectors; v++, i += degree) {
                reads[i] = now.start + wrapped(v * lanes + turn);
                resting_reads[i] = edge.column * slot + wrapped(v * lanes + shift);
            }
            now = { writes[first + e], shift };
        }
        first += degree;
    }
}

size_t
ldpc_layout::best_width(size_t lifting, size_t words, size_t lanes, bool stops_early)
{
    // A layer costs about this many vectors more than it holds, while it waits for the
    // layer before.
    constexpr double latency = 1;
    // A group runs until its slowest word is done. Each doubling adds about this share.
    const double waiting = stops_early ? 0.2 : 0.1;
    size_t best = 1;
    double least = HUGE_VAL;
    for (size_t width = 1; width <= lanes; width *= 2) {
        const double cost = parts(words, width) *
                            (parts(lifting * width, lanes) + latency) *
                            (1 + waiting * std::log2(width));
        if (cost < least) {
            least = cost;
            best = width;
        }
    }
    return best;
}

} // namespace gr::scma
