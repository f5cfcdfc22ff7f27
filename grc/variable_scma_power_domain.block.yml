id: variable_scma_power_domain
label: SCMA Power Domain
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: tiers
  label: Tiers
  dtype: int
  default: '2'
- id: powers_db
  label: Powers (dB)
  dtype: raw
  default: None
- id: rotations
  label: Rotations (rad)
  dtype: raw
  default: None
  hide: part

value: |-
  ${ gr_scma.grc.or_default(gr_scma.power_domain, codebook, tiers, powers_db=powers_db, rotations=rotations) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    self.${id} = ${id} = gr_scma.power_domain(${codebook}, ${tiers},
        powers_db=${powers_db}, rotations=${rotations})
  callbacks:
  - |-
    <%! from gr_scma.grc import remake %>\
    ${ remake('codebook', 'powers_db', 'rotations') }

documentation: |-
  Makes room for more users, by giving each user's codewords to several at different powers. Give this variable to every block in the codebook's place, and decode with the SCMA SIC Decoder.

  Codebook: the ID of an SCMA Codebook variable.
  Tiers: the users that share each set of codewords.
  Powers, Rotations: in dB and in radians: one for each tier, or a list for each tier with one for each user. None puts the tiers 20 dB apart, and spreads them over a quarter turn. Both may change while the flowgraph runs.

file_format: 1
