id: scma_encoder
label: SCMA Encoder
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: users
  label: Users
  dtype: int_vector
  default: '[]'
  hide: ${ 'none' if len(users) else 'part' }

inputs:
- label: bits
  dtype: byte
  vlen: ${ (len(users) or codebook.users) * codebook.bits_per_codeword }

outputs:
- label: words
  dtype: ${ 'float' if codebook.stokes else 'complex' }
  vlen: ${ (len(users) or codebook.users) * codebook.resources * (3 if codebook.stokes else 1) }

asserts:
- ${ all(0 <= user < codebook.users for user in users) }

templates:
  imports: import gr_scma
  make: gr_scma.encoder(${codebook}, users=${ None if users in ('', '[]') else users })

documentation: |-
  Maps each user's log2(M) bits, most significant first, to its codeword of K complex values, or K Stokes vectors.

  Users: whose bits these are, counting from 0. [] is everyone, and [2] is one handset.

file_format: 1
