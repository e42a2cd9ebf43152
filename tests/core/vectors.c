/* Every good test vector decodes to its cells' hashes. Unlike the tool's tests, this also runs
 * where the library is built for another CPU than the one that wrote them. */
#include "support.h"

#include <glob.h>

static void good_vectors_verify(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob("good-*.sru", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        sruar_archive *archive = sruar_new();
        assert_non_null(archive);
        if (sruar_verify(archive, found.gl_pathv[i], NULL, NULL, NULL) != SRUAR_OK)
            fail_msg("%s: %s", found.gl_pathv[i], sruar_message(archive));
        sruar_free(archive);
    }
    globfree(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(good_vectors_verify)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
