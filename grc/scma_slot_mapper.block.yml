id: scma_slot_mapper
label: SCMA Slot Mapper
category: '[SCMA]'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: slot

inputs:
- label: words
  dtype: complex
  vlen: ${ gr_scma.grc.book(slot).users * gr_scma.grc.book(slot).resources }

outputs:
- label: cells
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.slot_mapper(${slot})
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('slot') }

documentation: |-
  Lays the SCMA Encoder's codewords on a slot's cells, and adds the pilots. A cell is one subcarrier of one OFDM symbol. An output item is a whole slot of every transmitter.

  Slot: the ID of an SCMA Slot variable. When its Pilot boost changes, the channel and the estimator follow on the very slot.

file_format: 1
