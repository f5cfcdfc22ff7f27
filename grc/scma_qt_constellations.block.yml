id: scma_qt_constellations
label: QT GUI SCMA Constellations
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: gains
  label: Gains
  dtype: enum
  default: none
  options: [none, per-resource, per-user]
  option_labels: [None, Per resource, Per user (uplink)]
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: stokes_mapping
  label: Stokes mapping
  dtype: enum
  default: root
  options: [root, printed, direct]
  option_labels: [Root (true Stokes), As printed by Lei, Direct]
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

# GRC numbers hidden stream ports too, so a port that is off becomes a message port.
inputs:
- label: y
  dtype: complex
  vlen: ${ gr_scma.grc.book(codebook).resources * (2 if gr_scma.grc.book(codebook).stokes else antennas) }
  optional: ${ gains == 'none' }
- label: gains
  dtype: ${ 'message' if gains == 'none' else 'complex' }
  vlen: ${ gr_scma.grc.book(codebook).resources * (4 if gr_scma.grc.book(codebook).stokes else antennas) * (gr_scma.grc.book(codebook).users if gains == 'per-user' else 1) }
  hide: ${ gains == 'none' }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.qt.constellations(${codebook}, gains='${gains}', antennas=${antennas},
        stokes_mapping='${stokes_mapping}')
    ${ gui_hint() % f'self.{id}.widget' }
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('codebook') }

documentation: |-
  Draws the factor graph, which shows the users of each resource. A user's node has its codewords, and a resource's node every sum of its users' points, among the channel's samples y. Unconnected, it shows the codebook alone.

  Codebook: the ID of an SCMA Codebook variable. It may change while the flowgraph runs.
  Gains: as the decoder has them. On a downlink the samples are divided by their gains. On an uplink or a polarized channel each fade moves the sums, so it shows one fade at a time: give the channel some hundred Blocks in a fade, and no estimation error.
  Antennas: how many the channel has. It shows the first.
  Stokes mapping: for a Stokes codebook, as the SCMA Stokes to Jones block has it.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
