id: scma_qt_steered_users
label: QT GUI SCMA Steered Users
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
  id: users

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.qt.steered_users(${format})
    ${ gui_hint() % f'self.{id}.widget' }

documentation: |-
  Shows an SCMA Steered Receiver's table of users, and how each one's carrier offset and delay have gone over the last 30 seconds.

  Frame format: the receiver's.
  GUI Hint: its place in the window, as for any QT GUI block.

file_format: 1
