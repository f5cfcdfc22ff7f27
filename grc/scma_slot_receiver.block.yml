id: scma_slot_receiver
label: SCMA Slot Receiver
category: '[SCMA]'
flags: [python]

parameters:
- id: slot
  label: Slot
  dtype: raw
  default: slot
- id: code
  label: Code
  dtype: raw
  default: code
- id: estimator
  label: Estimator
  dtype: enum
  default: iterative
  options: [perfect, ls, lmmse, robust, iterative, modem]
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
- id: outer_iterations
  label: Outer iterations
  dtype: raw
  default: None
  hide: ${ 'part' if outer_iterations is None else 'none' }
- id: detector
  label: Own detector
  dtype: raw
  default: None
  hide: ${ 'part' if detector is None else 'none' }
- id: algorithm
  label: Algorithm
  dtype: enum
  default: mpa
  options: [mpa, max-log, max-log-16, epa, ml]
  option_labels: [Sum-product MPA, Max-log MPA, Max-log MPA in 16 bits, Expectation propagation,
    Exact]
  hide: ${ 'none' if detector is None else 'all' }
- id: iterations
  label: Iterations
  dtype: int
  default: '6'
  hide: ${ 'none' if detector is None else 'all' }
- id: output
  label: Output
  dtype: enum
  default: bits
  options: [bits, llrs, soft-bits]
  option_labels: [Bits, LLRs (positive for 0), Soft bits (positive for 1)]

# GRC numbers hidden stream ports too, so a port that is off becomes a message port.
inputs:
- label: cells
  dtype: complex
  vlen: ${ gr_scma.grc.slot_of(slot).pilots[0].size * antennas }
- label: N0
  dtype: float
- label: 'true'
  dtype: ${ 'complex' if estimator == 'perfect' and own_estimator is None else 'message' }
  vlen: ${ gr_scma.grc.slot_of(slot).pilots.size * antennas }
  hide: ${ not (estimator == 'perfect' and own_estimator is None) }

outputs:
- label: out
  dtype: ${ 'byte' if output == 'bits' else 'float' }
  vlen: ${ gr_scma.grc.book(slot).users }

asserts:
- ${ gr_scma.grc.check() }

templates:
  imports: import gr_scma
  make: |-
    gr_scma.slot_receiver(${slot}, ${code},
        ${ repr(str(estimator)) if str(own_estimator).strip() in ('', 'None') else own_estimator },
        assumed=${assumed}, outer_iterations=${outer_iterations}, output='${output}',
    % if str(detector).strip() not in ('', 'None'):
        antennas=${antennas}, detector=${detector})
    % else:
        antennas=${antennas}, algorithm='${algorithm}', iterations=${iterations})
    % endif
  callbacks:
  - |-
    <%! from gr_scma.grc import changes %>\
    ${ changes('outer_iterations', 'iterations', follows='slot') }

documentation: |-
  Does the work of the SCMA Slot Estimator and of a code's receiver in turns, so that the estimate can learn from the decoder. An output item is one information bit of each user.

  Slot: the ID of the SCMA Slot variable that the mapper has.
  Code: the ID of an SCMA LDPC Code or Turbo Code variable, whose frame fills the slot.
  Estimator: iterative starts as lmmse, and estimates again from the decoder's soft symbols in each turn. The others are the SCMA Slot Estimator's.
  Own estimator: an object with an estimate method, which takes the Estimator's place.
  Antennas: as the SCMA Slot Channel has them.
  Assumed channel: None follows the SCMA Slot Channel's statistics. Or give others, such as dict(model='tdl-uplink', doppler=100).
  Outer iterations: the turns. None is the code's own number, and iterative needs 2 or more.

  The inputs are the SCMA Slot Estimator's, and the other parameters are the SCMA Decoder's.

file_format: 1
