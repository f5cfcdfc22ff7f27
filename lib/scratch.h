// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::scma {

/// Uninitialised memory, aligned for any vector.
///
/// A thread keeps the pieces that it used last. Fresh pages would cost a detector with
/// large tables more than its work does.
class scratch
{
public:
    explicit scratch(size_t bytes);
    ~scratch();
    scratch(const scratch&) = delete;
    scratch& operator=(const scratch&) = delete;

    void* data() const { return d_memory; }

private:
    size_t d_bytes;
    void* d_memory;
};

} // namespace gr::scma
