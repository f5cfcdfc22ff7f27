id: scma_qt_reception
label: QT GUI SCMA Reception
category: '[SCMA]'
flags: [python]

parameters:
- id: format
  label: Frame format
  dtype: raw
  default: frame_format
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: pdus
- domain: message
  id: reports

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.qt.reception(${format})
    ${ gui_hint() % f'self.{id}.widget' }

documentation: |-
  Draws each user's packets a second from an SCMA OFDM Receiver, with the signal-to-noise ratio and the share of words that pass their checksum (CRC).

  Frame format: the receiver's.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
