/* Loading a system library when a command first needs it. */
#include "loader.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static bool resolve(void *library, const char *names, char *table)
{
    for (const char *name = names; *name; name += strlen(name) + 1) {
        void *address = dlsym(library, name);
        if (!address)
            return false;
        memcpy(table, &address, sizeof address);
        table += sizeof address;
    }
    return true;
}

bool loader_load(const char *soname, const char *purpose, const char *names, void *table,
                 struct format_error *error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    void *first;
    memcpy(&first, table, sizeof first);
    bool loaded = first != NULL;
    if (!loaded) {
        void *library = dlopen(soname, RTLD_LAZY | RTLD_LOCAL);
        loaded = library && resolve(library, names, table);
    }
    if (!loaded) {
        memset(table, 0, sizeof first);
        format_report(error, "%s needs the library %s; install it (%s)", purpose, soname,
                      dlerror());
    }
    pthread_mutex_unlock(&lock);
    return loaded;
}
