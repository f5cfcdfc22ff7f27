id: scma_split_users
label: SCMA Split Users
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: values
  label: Output
  dtype: enum
  default: bytes
  options: [bytes, bits, floats]
  option_labels: [Packed bytes, Bits, Soft values]
- id: per_user
  label: Streams
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: [One a user, One for all]
- id: lengths
  label: Lengths
  dtype: raw
  default: None
  hide: ${ 'part' if lengths is None else 'none' }

inputs:
- label: in
  dtype: ${ 'float' if values == 'floats' else 'byte' }
  vlen: ${ gr_scma.grc.item(codebook) }

# GRC counts a new block's ports before it has run the block's imports.
outputs:
- label: out
  dtype: ${ 'float' if values == 'floats' else 'byte' }
  multiplicity: ${ __import__('gr_scma').grc.book(codebook).users if per_user else 1 }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.split_users(${codebook}, '${values}', per_user=${per_user}, lengths=${lengths})

documentation: |-
  Turns an SCMA Decoder's items into plain streams. It undoes SCMA Join Users. Tags don't pass.

  Codebook: the ID of an SCMA Codebook variable. Or that of a turbo or LDPC code, for items of one information bit from each user.
  Output: packed bytes, or a byte for each bit. Soft values are for a decoder whose output is LLRs or soft bits.
  Streams: one for each user, or a single one, with each item's values from user 0 on.
  Lengths: a list of the most values for each stream. Files' sizes cut off the zeros that SCMA Join Users added.

file_format: 1
