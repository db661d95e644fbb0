// The limits of machine.h on Linux, where a container may lower them.
#include "base/machine.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define LONGEST_GROUP 1024

// Reads up to two numbers from a control group's file. A number that is missing, or "max", is left unchanged.
static void read_limits(const char *group, const char *name, double numbers[2]) {
    char path[LONGEST_GROUP + 64], text[64] = "", *rest = text;
    snprintf(path, sizeof path, "%s/%s", group, name);
    FILE *file = fopen(path, "r");
    if (!file) return;
    if (!fgets(text, sizeof text, file)) *text = '\0';
    fclose(file);
    for (int i = 0; i < 2; i++) {
        char *from = rest;
        long long number = strtoll(from, &rest, 10);
        if (rest > from && number > 0) numbers[i] = (double)number;
    }
}

// These two read a limit from either version of Linux's control groups.
static double processors_of_group(const char *group) {
    double quota[3] = {INFINITY, 1};
    read_limits(group, "cpu.max", quota);
    read_limits(group, "cpu.cfs_quota_us", quota);
    read_limits(group, "cpu.cfs_period_us", quota + 1);
    return quota[0] / quota[1];
}

static double memory_of_group(const char *group) {
    double bytes[2] = {INFINITY};
    read_limits(group, "memory.max", bytes);
    read_limits(group, "memory.limit_in_bytes", bytes);
    return bytes[0];
}

// Returns the tightest limit of this process's control groups and their ancestors.
static double container_limit(const char *controller, double (*limit_of)(const char *group)) {
    double limit = INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "r");
    for (char line[LONGEST_GROUP - 64], group[LONGEST_GROUP]; groups && fgets(line, sizeof line, groups);) {
        char *controllers = strchr(line, ':'), *path = controllers ? strchr(++controllers, ':') : NULL;
        if (!path) continue;
        *path++ = '\0';
        if (*controllers && !strstr(controllers, controller)) continue;
        size_t root = (size_t)snprintf(group, sizeof group, "/sys/fs/cgroup/%.32s", controllers);
        snprintf(group + root, sizeof group - root, "%.*s/", (int)strcspn(path, "\n"), path);
        for (char *slash; (slash = strrchr(group + root, '/'));) {
            *slash = '\0';
            limit = fmin(limit, limit_of(group));
        }
    }
    if (groups) fclose(groups);
    return limit;
}

uint32_t allowed_processors(void) {
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                     : sysconf(_SC_NPROCESSORS_ONLN);
    return (uint32_t)fmax(fmin((double)count, ceil(container_limit("cpu", processors_of_group))), 1);
}

uint64_t memory_size(void) {
    double bytes = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE),
                        container_limit("memory", memory_of_group));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    if (getrlimit(RLIMIT_DATA, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    return (uint64_t)bytes;
}
