# The part of the full space in which the default for flow time and tardiness is tuned.
framework: annealing
initializer: [unsplit_RI, unsplit_SPT, unsplit_VSPT, unsplit_NEH]
decoder: [arrival, SP_FA, SP_FC]
improver: descent
annealing.polish_temperature: 0.4
annealing.reheat: 0.5
move.*change: 0
move.cut: [2, 4, 8, 16]
move.merge: [2, 4, 8, 16]
move.shift: [2, 4, 8, 16]
