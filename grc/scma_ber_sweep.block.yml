id: scma_ber_sweep
label: SCMA BER Sweep
category: '[SCMA]'
flags: [show_id, python, throttle]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: raw
  default: range(0, 13, 2)
- id: errors
  label: Bit errors
  dtype: int
  default: '1000'
- id: frame_errors
  label: Frame errors
  dtype: int
  default: '30'
  hide: part
- id: max_blocks
  label: Most blocks
  dtype: int
  default: '10000000'
  hide: part
- id: max_seconds
  label: Most seconds
  dtype: raw
  default: None
  hide: ${ 'part' if max_seconds is None else 'none' }
- id: label
  label: Label
  dtype: string
  hide: ${ 'none' if label else 'part' }
- id: path
  label: Results file
  dtype: file_save
  hide: ${ 'none' if path else 'part' }

inputs:
- label: sent
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }
- label: decoded
  dtype: byte
  vlen: ${ gr_scma.grc.item(codebook) }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    <%! from gr_scma.grc import chain %>\
    gr_scma.ber_sweep(${chain()}, ${ebn0_db},
        errors=${errors}, frame_errors=${frame_errors}, max_blocks=${max_blocks},
        max_seconds=${max_seconds}, label=${label}, path=${path})

documentation: |-
  Measures the bit error rate (BER) over a range of Eb/N0, and then ends its chain. Put it in the error counter's place. It finds the SCMA Bit Source, the channel and the decoder by the wires, also inside hier blocks, and sets the channel's Eb/N0. Its counts are those of `scma ber`.

  Each sweep needs a Bit Source of its own, and the decoder must take N0 from the channel. It needs no Throttle and no window. QT GUI SCMA Error Rate Curves draws it.

  Codebook: the same codebook or code as the Bit Source has.
  Eb/N0: the points, in dB. It is the energy of an information bit over the noise variance.
  Bit errors, Frame errors: a point ends once it has both. Frame errors count only with a code or slow fading.
  Most blocks, Most seconds: a point ends after so many, even without enough errors.
  Label: for the legend and the printed lines. Empty is the codebook's name.
  Results file: a .json file for `scma plot`, written after each point. Sweeps may share one, and its other curves stay.

  If the channel, the decoder or the codebook changes on the way, it starts another curve.

file_format: 1
