id: scma_qt_error_rate_curves
label: QT GUI SCMA Error Rate Curves
category: '[SCMA]'
flags: [python]

parameters:
- id: metric
  label: Rate
  dtype: enum
  default: ber
  options: [ber, fer]
  option_labels: [BER, FER]
- id: sweeps
  label: Sweeps
  dtype: string
  hide: ${ 'none' if sweeps else 'part' }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    <%! from gr_scma.grc import sweep_list %>\
    gr_scma.qt.error_rate_curves([${sweep_list()}], '${metric}')
    ${ gui_hint() % f'self.{id}.widget' }

documentation: |-
  Draws the curves of SCMA BER Sweep blocks as they are measured, with 95% confidence intervals. It needs no wires. An arrow is the upper bound of a point without errors.

  Rate: the error rate of bits (BER) or of frames (FER).
  Sweeps: their IDs, in the legend's order, with commas between. Empty is all of them.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
