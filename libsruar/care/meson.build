library_sources += files(
  'check.c',
  'members.c',
  'overlay.c',
  'protect.c',
  'rebuild.c',
  'repair.c',
  'restore.c',
  'survey.c',
  'verify.c',
  'witness.c',
)
