library_sources += files(
  '../../format/parity.c',
  '../store/parity.c', '../store/parity_encode.c', '../store/parity_equations.c',
  '../store/parity_mend.c',
  'check.c', 'members.c', 'overlay.c', 'protect.c', 'rebuild.c', 'repair.c', 'restore.c',
  'survey.c', 'verify.c', 'witness.c',
)
