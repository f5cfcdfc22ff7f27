// SPDX-License-Identifier: GPL-3.0-or-later

#include "scratch.h"

#include <array>
#include <memory>
#include <new>

namespace gr::scma {
namespace {

constexpr std::align_val_t alignment{ 64 };
constexpr size_t least_kept = 64 << 10, most_kept = 64 << 20;

struct release {
    void operator()(void* memory) const { ::operator delete(memory, alignment); }
};

struct piece {
    size_t bytes = 0;
    std::unique_ptr<void, release> memory;
};

thread_local std::array<piece, 12> kept;
thread_local size_t turn = 0;

} // namespace

scratch::scratch(size_t bytes) : d_bytes(bytes)
{
    for (piece& old : kept)
        if (old.memory && old.bytes == bytes) {
            d_memory = old.memory.release();
            return;
        }
    d_memory = ::operator new(bytes, alignment);
}

scratch::~scratch()
{
    std::unique_ptr<void, release> memory(d_memory);
    if (d_bytes < least_kept || d_bytes > most_kept)
        return;
    piece* place = &kept[turn++ % kept.size()];
    for (piece& other : kept)
        if (!other.memory)
            place = &other;
    *place = { d_bytes, std::move(memory) };
}

} // namespace gr::scma
