id: variable_scma_slot
label: SCMA Slot
category: '[SCMA]'
flags: [show_id, python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: size
  label: Size
  dtype: string
  default: 6x14
- id: uplink
  label: Link
  dtype: enum
  default: 'True'
  options: ['True', 'False']
  option_labels: [Uplink, Downlink]
- id: pilot_symbols
  label: Pilot symbols
  dtype: int
  default: '2'
- id: pilot_boost_db
  label: Pilot boost (dB)
  dtype: real
  default: '0'
- id: mapping
  label: Resource mapping
  dtype: enum
  default: spread
  options: [spread, adjacent]
  option_labels: [Spread, Adjacent]
  hide: part
- id: hopping
  label: Hopping
  dtype: bool
  default: 'True'
  hide: part

value: |-
  ${ gr_scma.grc.or_default(gr_scma.Slot, codebook, size, uplink=str(uplink) == 'True', pilot_symbols=pilot_symbols, pilot_boost_db=pilot_boost_db, mapping=mapping, hopping=hopping) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  var_make: |-
    self.${id} = ${id} = gr_scma.Slot(${codebook}, ${size}, uplink=${uplink},
        pilot_symbols=${pilot_symbols}, pilot_boost_db=${pilot_boost_db}, mapping='${mapping}',
        hopping=${hopping})
  callbacks:
  - |-
    <%! from gr_scma.grc import remake %>\
    ${ remake('pilot_boost_db') }

documentation: |-
  A grid of subcarriers and OFDM symbols, which carries one packet of each user. It also carries pilots: known values, from which the receiver estimates the channel.

  Codebook: the ID of an SCMA Codebook variable.
  Size: resource blocks of 12 subcarriers, by OFDM symbols.
  Link: on an uplink each user has its own channel and pilots. On a downlink all share them.
  Pilot symbols: how many of the symbols carry pilots.
  Pilot boost: a transmitter's energy in a pilot symbol over that in a data symbol, in dB. It may change while the flowgraph runs.
  Resource mapping: whether a block's resources lie far apart in the band, or side by side.
  Hopping: moves the resources round in each symbol, so that every user meets the whole band.

  Expressions can use the number of SCMA blocks that it holds, as in slot.blocks. A code fills it at the rate frame bits / (slot.blocks * codebook.bits_per_codeword).

file_format: 1
