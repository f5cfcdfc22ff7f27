id: scma_join_users
label: SCMA Join Users
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: values
  label: Input
  dtype: enum
  default: bytes
  options: [bytes, bits]
  option_labels: [Packed bytes, Bits]
- id: per_user
  label: Streams
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [One a user, One for all]
- id: frame
  label: End on a multiple of
  dtype: raw
  default: None
  hide: ${ 'part' if frame is None else 'none' }

# GRC counts a new block's ports before it has run the block's imports.
inputs:
- label: in
  dtype: byte
  multiplicity: ${ __import__('gr_scma').grc.book(codebook).users if per_user else 1 }

outputs:
- label: bits
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.join_users(${codebook}, '${values}', per_user=${per_user}, frame=${frame})

documentation: |-
  Turns plain streams, such as files, into items for the SCMA Encoder. A stream that has ended sends zeros, until all have. Tags don't pass.

  Codebook: the ID of an SCMA Codebook variable. Or that of a turbo or LDPC code, for items of one information bit from each user.
  Input: packed bytes go most significant bit first. Bits are a byte each.
  Streams: one for each user, or a single one, which fills each item from user 0 on.
  End on a multiple of: so many items, so that a block that works in frames gets its last one whole. None is a code's frame, or else 1.

file_format: 1
