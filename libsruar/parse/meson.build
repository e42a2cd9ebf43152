if import('fs').exists('../array/meson.build')
library_sources += files(
  '../index/checkpoints.c',
  'bounded.c',
  'exact.c',
  'exact_checkpoint.c',
  'exact_pieces.c',
  'held_cells.c',
  'inspect.c',
  'inspect_bounded.c',
  'inspect_exact.c',
  'paper_k.c',
  'parse.c',
  'replay.c',
  'stages_record.c',
  'state.c',
  'words.c',
)
endif
