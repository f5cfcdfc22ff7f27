id: scma_qt_slot_estimate
label: QT GUI SCMA Slot Estimate
category: '[SCMA]'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: slot
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: user
  label: User
  dtype: int
  default: '0'
- id: window
  label: Window (slots)
  dtype: int
  default: '200'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: estimate
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }
- label: 'true'
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.qt.slot_estimate(${slot}, antennas=${antennas}, user=${user}, window=${window})
    ${ gui_hint() % f'self.{id}.widget' }
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('user', 'window', follows='slot') }

documentation: |-
  Draws one user's estimated gains over its true ones at the first antenna, across the subcarriers and across the symbols. The mean square error is over all that user's cells and antennas.

  Connect the SCMA Slot Estimator's estimate, and the SCMA Slot Channel's gains.

  Slot: the ID of the SCMA Slot variable that the mapper has.
  Antennas: as the SCMA Slot Channel has them.
  User: whose gains to draw, counting from 0. It may change while the flowgraph runs.
  Window: how many slots the mean square error looks back over. It may change too.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
