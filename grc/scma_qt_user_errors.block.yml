id: scma_qt_user_errors
label: QT GUI SCMA User Errors
category: '[SCMA]'
flags: [python]

parameters:
- id: codebook
  label: Codebook
  dtype: raw
  default: codebook
- id: seconds
  label: Window (s)
  dtype: real
  default: '2'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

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
    gr_scma.qt.user_errors(${codebook}, seconds=${seconds})
    ${ gui_hint() % f'self.{id}.widget' }
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('seconds') }

documentation: |-
  An SCMA Error Counter that draws each user's bit error rate as a bar.

  Codebook: the ID of an SCMA Codebook variable. Or that of a turbo or LDPC code, for items of one information bit from each user.
  Window: how far the bars look back, in seconds. It may change while the flowgraph runs.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
