id: scma_turbo_encoder
label: SCMA Turbo Encoder
category: '[SCMA]'
flags: [python]

parameters:
- id: code
  label: Turbo code
  dtype: raw
  default: code

inputs:
- label: in
  dtype: byte
  vlen: ${ gr_scma.grc.book(code).users }

outputs:
- label: bits
  dtype: byte
  vlen: ${ gr_scma.grc.book(code).bits_per_block }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.turbo_encoder(${code})

documentation: |-
  Adds the parity bits of a turbo code, a frame at a time. It goes before the SCMA Encoder. An input item is one information bit of each user, a byte each.

  If the stream ends within a frame, a warning says how much was left over.

  Turbo code: the ID of an SCMA Turbo Code variable.

file_format: 1
