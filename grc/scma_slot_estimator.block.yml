id: scma_slot_estimator
label: SCMA Slot Estimator
category: '[SCMA]'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: slot
- id: pilot_estimator
  label: Estimator
  dtype: enum
  default: lmmse
  options: [perfect, ls, lmmse, robust, modem]
  hide: ${ 'none' if own_estimator is None else 'all' }
- id: own_estimator
  label: Own estimator
  dtype: raw
  default: None
  hide: ${ 'part' if own_estimator is None else 'none' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- id: assumed
  label: Assumed channel
  dtype: raw
  default: None
  hide: ${ 'part' if assumed is None else 'none' }

# GRC numbers hidden stream ports too, so a port that is off becomes a message port.
inputs:
- label: cells
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots[0].size * antennas }
- label: N0
  dtype: float
- label: 'true'
  dtype: ${ 'complex' if pilot_estimator == 'perfect' and own_estimator is None else 'message' }
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }
  hide: ${ not (pilot_estimator == 'perfect' and own_estimator is None) }

outputs:
- label: y
  dtype: complex
  vlen: ${ gr_scma.grc.book(slot).resources * antennas }
- label: gains
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).ports * gr_scma.grc.book(slot).resources * antennas }
- label: N0
  dtype: float
- label: estimate
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }
  optional: true

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.slot_estimator(${slot},
        ${ repr(str(pilot_estimator)) if str(own_estimator).strip() in ('', 'None') else own_estimator },
        antennas=${antennas}, assumed=${assumed})
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes(follows='slot') }

documentation: |-
  Estimates each slot's gains from its pilots, and takes the SCMA blocks off the grid.

  Connect y, gains and N0 to an SCMA Decoder, LDPC Receiver or Turbo Receiver. Set its Gains to Per user on an uplink, or Per resource on a downlink. Each resource is scaled to make its noise 1, with the estimate's error counted as noise. The last output has the unscaled estimate of every cell, for QT GUI SCMA Slot Estimate.

  Slot: the ID of the SCMA Slot variable that the mapper has.
  Estimator: ls (least squares) divides by the pilots, and draws straight lines between them. lmmse (linear minimum mean square error) filters them by the channel's statistics. robust knows only the longest delay and the largest Doppler shift. perfect has an input for the true gains.
  Own estimator: an object with an estimate method, which takes the Estimator's place.
  Antennas: as the SCMA Slot Channel has them.
  Assumed channel: None follows the SCMA Slot Channel's statistics. Or give others, such as dict(model='tdl-uplink', doppler=100).

file_format: 1
