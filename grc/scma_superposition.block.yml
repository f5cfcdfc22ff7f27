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

inputs:
- label: words
  dtype: ${ 'float' if codebook.stokes else 'complex' }
  vlen: ${ codebook.users * codebook.resources * (3 if codebook.stokes else 1) }

outputs:
- label: sum
  dtype: ${ 'float' if codebook.stokes else 'complex' }
  vlen: ${ codebook.resources * (3 if codebook.stokes else 1) }

asserts:
- ${ powers is None or len(powers) == codebook.users }

templates:
  imports: import gr_scma
  make: gr_scma.superposition(${codebook}, ${powers})

documentation: |-
  Adds the users' codewords on each resource.

  Powers: a linear power for each user, or None. With powers, give the channel and the decoder codebook.with_powers(powers) as their codebook.

file_format: 1
