/* What the container's tests share: seeded randomness, scratch folders and checked calls. */
#ifndef TESTS_CORE_SUPPORT_H
#define TESTS_CORE_SUPPORT_H

#include "sruar.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define SCRATCH_TEST(test) cmocka_unit_test_setup_teardown(test, enter_scratch, leave_scratch)

#define EXPECT(archive, call, status) expect_status(archive, call, status, __LINE__)
#define OK(archive, call) EXPECT(archive, call, SRUAR_OK)

void expect_status(const sruar_archive *archive, sruar_status found, sruar_status expected,
                   int line);

uint64_t random_below(uint64_t *seed, uint64_t limit);

/* Each test runs in a new, empty folder. */
int enter_scratch(void **state);
int leave_scratch(void **state);

sruar_archive *open_with(const char *path, sruar_open_options options);
sruar_archive *open_as(const char *path, sruar_mode mode);
sruar_type type_named(const char *name);

/* Never NULL. */
void *allocate(size_t bytes);
uint8_t *read_file(const char *path, size_t *bytes);
void write_file(const char *path, const void *data, size_t bytes);

#endif
