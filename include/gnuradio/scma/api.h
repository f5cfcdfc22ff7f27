// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// Marks what the libraries export. They hide everything else.
#define SCMA_API __attribute__((visibility("default")))
