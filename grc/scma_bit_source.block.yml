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
  Sends random bits for all users. One item is one SCMA block: the log2(M) bits of user 0, then those of user 1, and so on, a byte each.

  Codebook: the ID of an SCMA Codebook variable. Or that of a turbo or LDPC code, for items of one information bit from each user.
  Seed: the same one gives the same bits.
  Blocks: how many to send. None is an endless stream.

file_format: 1
