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

# GRC asks for a new block's port types before it has run the block's imports.
inputs:
- label: bits
  dtype: byte
  vlen: ${ (len(users) or gr_scma.grc.book(codebook).users) * gr_scma.grc.book(codebook).bits_per_codeword }

outputs:
- label: words
  dtype: ${ 'float' if __import__('gr_scma').grc.book(codebook).stokes else 'complex' }
  vlen: ${ (len(users) or gr_scma.grc.book(codebook).users) * gr_scma.grc.book(codebook).resources * (3 if gr_scma.grc.book(codebook).stokes else 1) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: gr_scma.encoder(${codebook}, users=${ None if users in ('', '[]') else users })
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('codebook') }

documentation: |-
  Turns each user's log2(M) bits, most significant first, into its codeword: a complex value for each of the K resources, or with a Stokes codebook three floats for each.

  It takes one bit in each byte. For packed bytes, as from a File Source, put SCMA Join Users first.

  Codebook: the ID of an SCMA Codebook variable. It may change to another of the same shape while the flowgraph runs. The channel and the decoder follow on the very block, if they began with the same codebook.
  Users: whose bits these are, counting from 0. [] is everyone, and [2] is one handset.

file_format: 1
