// Writes every program that an OpenCL driver is given into the present folder, as NAME.cl and NAME.options.
// Usage: print_programs LANES [RULE.cl...]
//
// A name ends in its variant: -0 is for a wrapped world with obstacles, and -3 for a world with neither. The
// programs of a rule are named ruleN-FILE-PART-VARIANT. N is its place in the list, since two releases may
// each have a file of one name.
#include "backend/opencl/opencl.h"
#include "base/embedded.h"
#include "bench/baseline.h"
#include "scene/rule.h"
#include "support.h"

static void write_file(const char *name, const char *extension, const char *const *texts, size_t count) {
    char path[300];
    snprintf(path, sizeof path, "%s.%s", name, extension);
    FILE *file = fopen(path, "w");
    REQUIRE(file, "cannot make %s", path);
    for (size_t i = 0; i < count; i++) fputs(texts[i], file);
    REQUIRE(fclose(file) == 0, "cannot write %s", path);
}

static void write_program(const char *name, const char *const *texts, size_t count, const char *options) {
    write_file(name, "cl", texts, count);
    write_file(name, "options", (const char *[]){options, "\n"}, 2);
}

// Writes each variant of the part that starts with this kernel, if one does.
static void write_variants(Kernel kernel, uint32_t lanes, const char *prefix, const sturnus_rule *rule) {
    const World worlds[] = {{.boundary = BOUNDARY_WRAP, .obstacles = 1},
                            {.boundary = BOUNDARY_WRAP},
                            {.boundary = BOUNDARY_OPEN, .obstacles = 1},
                            {.boundary = BOUNDARY_OPEN}};
    for (size_t i = 0; i < COUNT_OF(worlds); i++) {
        Part part = part_of(kernel, lanes, variant_for(kernel, lanes, &worlds[i]), rule && !rule->is_older);
        if (part.first != kernel) continue;
        char name[200];
        snprintf(name, sizeof name, "%s%s-%u", prefix, kernel_rows[kernel].part, part.variant);
        write_program(name, (const char *[]){embedded_kernels[0].text, rule ? rule->text : "", part.entries},
                      3, part.options);
    }
}

static void write_rule(const char *path, int number, uint32_t lanes) {
    sturnus_rule *rule = NULL;
    char prefix[100];
    const char *file = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    snprintf(prefix, sizeof prefix, "rule%d-%.*s-", number, (int)strcspn(file, "."), file);
    OK(sturnus_rule_open(path, &rule, &last_error));
    for (Kernel kernel = KERNEL_user_step; kernel < KERNEL_COUNT; kernel++)
        if (kernel == KERNEL_user_start ? rule->has_start
                                        : (kernel == KERNEL_user_nearest_step) == (rule->nearest > 0))
            write_variants(kernel, lanes, prefix, rule);
    sturnus_rule_free(rule);
}

int main(int count, char **words) {
    REQUIRE(count >= 2, "Usage: print_programs LANES [RULE.cl...]");
    uint32_t lanes = (uint32_t)strtoul(words[1], NULL, 10);
    for (Kernel kernel = NO_KERNEL + 1; !is_rule_kernel(kernel); kernel++)
        write_variants(kernel, lanes, "", NULL);
    write_program("baseline", (const char *[]){embedded_baseline[0].text}, 1, BASELINE_OPTIONS);
    for (int i = 2; i < count; i++) write_rule(words[i], i - 1, lanes);
    return 0;
}
