id: scma_ldpc_encoder
label: SCMA LDPC Encoder
category: '[SCMA]'
flags: [python]

parameters:
- id: code
  label: LDPC code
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
    gr_scma.ldpc_encoder(${code})

documentation: |-
  Adds the parity bits of an LDPC code, a frame at a time. It goes before the SCMA Encoder. An input item is one information bit of each user, a byte each.

  If the stream ends within a frame, a warning says how much was left over.

  LDPC code: the ID of an SCMA LDPC Code variable.

file_format: 1
