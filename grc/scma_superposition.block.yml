id: scma_superposition
label: SCMA Superposition
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: powers
  label: Powers
  dtype: raw
  default: None
  hide: ${ 'part' if powers is None else 'none' }

# GRC asks for a new block's port types before it has run the block's imports.
inputs:
- label: words
  dtype: ${ 'float' if __import__('gr_scma').grc.book(codebook).stokes else 'complex' }
  vlen: ${ gr_scma.grc.book(codebook).users * gr_scma.grc.book(codebook).resources * (3 if gr_scma.grc.book(codebook).stokes else 1) }

outputs:
- label: sum
  dtype: ${ 'float' if __import__('gr_scma').grc.book(codebook).stokes else 'complex' }
  vlen: ${ gr_scma.grc.book(codebook).resources * (3 if gr_scma.grc.book(codebook).stokes else 1) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: gr_scma.superposition(${codebook}, ${powers})

documentation: |-
  Adds the users' codewords on each resource, as a base station does before it sends.

  Codebook: the ID of an SCMA Codebook variable.
  Powers: a linear power for each user, or None. With powers, give the channel and the decoder codebook.with_powers(powers) as their codebook.

file_format: 1
