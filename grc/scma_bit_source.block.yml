id: scma_bit_source
label: SCMA Bit Source
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: blocks
  label: Blocks
  dtype: raw
  default: None
  hide: ${ 'part' if blocks is None else 'none' }

outputs:
- label: bits
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: gr_scma.bit_source(${codebook}, seed=${seed}, blocks=${blocks})

documentation: |-
  Seeded random bits for all users. One item is one SCMA block: log2(M) bits of user 0, then of user 1, and so on, a byte each.

  Codebook: or a turbo or LDPC code, for items of one information bit from each user.
  Blocks: how many to send. None is an endless stream.

file_format: 1
