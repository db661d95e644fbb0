// The checkpoint format: a header, named records with their lengths, and a checksum. A reader skips records
// that it does not know, so a later release can add some without a new format version. The records' names are
// part of the format.
#include "engine/checkpoint.h"
#include "base/files.h"
#include "base/image.h"
#include "base/text.h"
#include "scene/rule.h"

#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checkpoints are little-endian");

#define MAGIC "\x89STURNUS\r\n\x1a\n" // As in PNG, a transfer in text mode visibly corrupts this.
#define MAGIC_SIZE 12
#define FORMAT_VERSION 1U
#define NAME_SIZE 16
#define NAMES_SIZE 2048 // The record `fields` fits in this.
#define LARGEST_CHECKPOINT ((size_t)(SIZE_MAX > UINT32_MAX ? 16384 : 1024) << 20)

typedef struct {
    const char *name;
    size_t offset, size;
    bool floats;
} Member;

#define MEMBER(name, type, member, floats) \
    { name, offsetof(type, member), sizeof(((type *)0)->member), floats }

static const Member snapshot_members[] = {
    MEMBER("step", Snapshot, step, false),
    MEMBER("base_step", Snapshot, base_step, false),
    MEMBER("base_time", Snapshot, base_time, false),
    MEMBER("predators", Snapshot, predators, false),
    MEMBER("outline", Snapshot, flock.moments, true),
    MEMBER("velocity", Snapshot, flock.velocity, true),
    MEMBER("eased", Snapshot, flock.smoothed_once, true),
    MEMBER("shot", Snapshot, flock.smoothed, true),
    MEMBER("last_shot", Snapshot, flock.last_smoothed, true),
    MEMBER("first_birds", Snapshot, flock.first_birds, true),
};

// Earlier releases lack this record, and the lens then starts again.
static const Member lens_member = MEMBER("lens", Snapshot, flock.lens, true);

// Each of these records holds that member of every predator.
static const Member predator_members[] = {
    MEMBER("hunt.self", PredatorState, self, true),
    MEMBER("hunt.prey", PredatorState, prey, true),
    MEMBER("hunt.prey_id", PredatorState, prey_id, false),
    MEMBER("hunt.nearest", PredatorState, nearest, false),
    MEMBER("hunt.phase", PredatorState, phase, false),
    MEMBER("hunt.timer", PredatorState, timer, true),
};

// Names the record that holds one word of every bird's state.
static void name_record(uint32_t number, char name[NAME_SIZE]) {
    snprintf(name, NAME_SIZE, "field.%u", number % NAMES_SIZE);
}

// Lists the names of the state's words, with spaces between them. A rule's have a prefix, since a user may
// choose a name that the engine also has.
static void list_words(const FieldTable *fields, char names[NAMES_SIZE]) {
    char *end = names, column[COLUMN_NAME];
    for (const Field *field = fields->at; field < fields->at + fields->count; field++) {
        for (uint32_t part = 0; part < field->width; part++) {
            name_column(field, part, column);
            end = stpcpy(stpcpy(stpcpy(end, end > names ? " " : ""), field->of_rule ? "rule." : ""), column);
        }
    }
}

// ---- Writing ----

typedef struct {
    FILE *stream;
    uint32_t checksum;
} Writer;

static void put(Writer *writer, const void *bytes, size_t size) {
    if (!size) return;
    fwrite(bytes, 1, size, writer->stream);
    writer->checksum = libdeflate_crc32(writer->checksum, bytes, size);
}

// Writes a record of `count` pieces, each of `size` bytes and `pitch` bytes apart.
static void put_record(Writer *writer, const char *name, const void *first, size_t size, size_t count,
                       size_t pitch) {
    char padded[NAME_SIZE] = "";
    uint64_t length = size * count;
    memcpy(padded, name, strnlen(name, NAME_SIZE - 1));
    put(writer, padded, sizeof padded);
    put(writer, &length, sizeof length);
    for (size_t i = 0; i < count; i++) put(writer, (const char *)first + i * pitch, size);
}

static void put_checkpoint(FILE *stream, const char *scene, const char *note, const char *description,
                           const sturnus_simulation *simulation, const Snapshot *snapshot) {
    const sturnus_rule *rule = simulation->model.rule;
    char names[NAMES_SIZE] = "";
    list_words(&simulation->fields, names);
    Writer writer = {stream, 0};
    put(&writer, MAGIC, MAGIC_SIZE);
    put(&writer, &(uint32_t){FORMAT_VERSION}, sizeof(uint32_t));
    put_record(&writer, "scene", scene, strlen(scene), 1, 0);
    put_record(&writer, "note", note, strnlen(note, STURNUS_NOTE_SIZE - 1), 1, 0);
    if (description) put_record(&writer, "description", description, strlen(description), 1, 0);
    put_record(&writer, "history", &snapshot->history, sizeof snapshot->history, 1, 0);
    put_record(&writer, lens_member.name, snapshot->flock.lens, lens_member.size, 1, 0);
    if (rule) put_record(&writer, "rule", &rule->hash, sizeof rule->hash, 1, 0);
    put_record(&writer, "fields", names, strlen(names), 1, 0);
    for (const Member *m = snapshot_members; m < snapshot_members + COUNT_OF(snapshot_members); m++)
        put_record(&writer, m->name, (const char *)snapshot + m->offset, m->size, 1, 0);
    for (const Member *m = predator_members; m < predator_members + COUNT_OF(predator_members); m++)
        put_record(&writer, m->name, (const char *)snapshot->predator_states + m->offset, m->size,
                   snapshot->predators, sizeof(PredatorState));
    for (uint32_t field = 0; field < snapshot->fields; field++) {
        char name[NAME_SIZE];
        name_record(field, name);
        put_record(&writer, name, snapshot->state + (size_t)field * snapshot->birds,
                   snapshot->birds * sizeof(uint32_t), 1, 0);
    }
    put_record(&writer, "notes", snapshot->neighbour_stats,
               (size_t)NEIGHBOUR_STATS * snapshot->birds * sizeof(float), 1, 0);
    if (snapshot->steps_until_search) {
        put_record(&writer, "steps_to_keep", &snapshot->steps_until_search,
                   sizeof snapshot->steps_until_search, 1, 0);
        put_record(&writer, "kept", snapshot->kept,
                   (size_t)snapshot->nearest * snapshot->birds * sizeof(uint32_t), 1, 0);
    }
    if (snapshot->poses) put_record(&writer, "poses", snapshot->poses, snapshot->pose_bytes, 1, 0);
    fwrite(&writer.checksum, sizeof writer.checksum, 1, stream);
}

// ---- Reading ----

#define DAMAGED(error, ...) \
    (set_message(error, __VA_ARGS__), prefix_message(error, "the checkpoint is damaged"), STURNUS_BAD_INPUT)

static sturnus_status find_record(Bytes records, const char *name, Bytes *record, sturnus_error *error) {
    const size_t head = NAME_SIZE + sizeof(uint64_t);
    while (records.size >= head) {
        uint64_t length = 0;
        memcpy(&length, records.at + NAME_SIZE, sizeof length);
        if (length > records.size - head) break;
        *record = (Bytes){records.at + head, (size_t)length};
        if (strncmp((const char *)records.at, name, NAME_SIZE) == 0) return STURNUS_OK;
        records = (Bytes){record->at + length, records.size - head - (size_t)length};
    }
    return DAMAGED(error, "it lacks the record '%s'", name);
}

// Reads a record that put_record wrote.
static sturnus_status take_record(Bytes records, const Member *member, void *first, size_t count,
                                  size_t pitch, sturnus_error *error) {
    Bytes record;
    TRY(find_record(records, member->name, &record, error));
    if (record.size != member->size * count)
        return DAMAGED(error, "the record '%s' has the wrong length", member->name);
    for (size_t at = 0; member->floats && at < record.size; at += sizeof(float)) {
        float value = 0;
        memcpy(&value, record.at + at, sizeof value);
        if (!isfinite(value))
            return DAMAGED(error, "the record '%s' has a number that is not finite", member->name);
    }
    for (size_t i = 0; i < count; i++)
        memcpy((char *)first + member->offset + i * pitch, record.at + i * member->size, member->size);
    return STURNUS_OK;
}

// Reads the neighbour list. Only a checkpoint from between two updates of that list has these records.
static sturnus_status take_neighbour_lists(Bytes records, const sturnus_scene *scene, Snapshot *snapshot,
                                           sturnus_error *error) {
    const Member steps = MEMBER("steps_to_keep", Snapshot, steps_until_search, false);
    if (find_record(records, steps.name, &(Bytes){0}, NULL) != STURNUS_OK) return STURNUS_OK;
    TRY(take_record(records, &steps, snapshot, 1, 0, error));
    snapshot->nearest = model_of(scene).search(scene).nearest;
    size_t count = (size_t)snapshot->nearest * snapshot->birds;
    if ((snapshot->steps_until_search >= model_of(scene).search_interval(scene) &&
         !has_keyframe_values(scene)) ||
        !count)
        return DAMAGED(error, "it keeps neighbours for longer than its scene does");
    snapshot->kept = calloc(count, sizeof(uint32_t));
    if (!snapshot->kept) return OUT_OF_MEMORY(error);
    TRY(take_record(records, &(Member){"kept", 0, count * sizeof(uint32_t), false}, snapshot->kept, 1, 0,
                    error));
    for (size_t i = 0; i < count; i++)
        if (snapshot->kept[i] >= snapshot->birds && snapshot->kept[i] != NO_BIRD)
            return DAMAGED(error, "a bird keeps a neighbour that does not exist");
    return STURNUS_OK;
}

// Reads the kept poses. Only a checkpoint of a film in slow motion has that record.
static sturnus_status take_poses(Bytes records, const sturnus_scene *scene, Snapshot *snapshot,
                                 sturnus_error *error) {
    const size_t pose = KEPT_WORDS * sizeof(float);
    Bytes record;
    if (find_record(records, "poses", &record, NULL) != STURNUS_OK) return STURNUS_OK;
    if (record.size % pose || record.size / pose < scene->flock.birds)
        return DAMAGED(error, "the record 'poses' has the wrong length");
    snapshot->pose_bytes = record.size;
    if (!(snapshot->poses = malloc(record.size))) return OUT_OF_MEMORY(error);
    return take_record(records, &(Member){"poses", 0, record.size, true}, snapshot->poses, 1, 0, error);
}

// Reads each word of the state from the record that has its name. A checkpoint that lacks the list of names
// has its words in the order of the state.
static sturnus_status take_fields(Bytes records, const FieldTable *fields, Snapshot *snapshot,
                                  sturnus_error *error) {
    char wanted[NAMES_SIZE] = "", stored[NAMES_SIZE] = "", record[NAME_SIZE];
    list_words(fields, wanted);
    Bytes list;
    if (find_record(records, "fields", &list, NULL) != STURNUS_OK)
        list = (Bytes){(const uint8_t *)wanted, strlen(wanted)};
    memcpy(stored, list.at, list.size < NAMES_SIZE ? list.size : NAMES_SIZE - 1);
    size_t birds = snapshot->birds;
    char *name = wanted;
    for (uint32_t word = 0; word < fields->words; word++, name += strlen(name) + 1) {
        name[strcspn(name, " ")] = '\0';
        int place = is_among(name, stored);
        if (!place) return DAMAGED(error, "it lacks the field '%s'", name);
        name_record((uint32_t)place - 1, record);
        TRY(take_record(records, &(Member){record, 0, birds * sizeof(uint32_t), word != FIELD_ID},
                        snapshot->state + word * birds, 1, 0, error));
    }
    return STURNUS_OK;
}

static sturnus_status take_snapshot_from(Bytes records, const sturnus_scene *scene, Snapshot *snapshot,
                                         sturnus_error *error) {
    for (size_t i = 0; i < COUNT_OF(snapshot_members); i++)
        TRY(take_record(records, &snapshot_members[i], snapshot, 1, 0, error));
    if (find_record(records, lens_member.name, &(Bytes){0}, NULL) == STURNUS_OK)
        TRY(take_record(records, &lens_member, snapshot, 1, 0, error));
    size_t birds = snapshot->birds = scene->flock.birds;
    FieldTable fields = fields_of(scene);
    snapshot->fields = fields.words;
    // Nothing is allocated that the file is too short to fill.
    if (birds * snapshot->fields > records.size / sizeof(float) ||
        snapshot->predators > records.size / sizeof(PredatorState))
        return DAMAGED(error, "it is too short for its scene");
    if (snapshot->base_step > snapshot->step || snapshot->step == UINT32_MAX ||
        !(snapshot->base_time >= 0 && snapshot->base_time < 1e12))
        return DAMAGED(error, "its clock is impossible");
    snapshot->predator_states = calloc(snapshot->predators + 1, sizeof(PredatorState));
    snapshot->state = calloc(birds * snapshot->fields, sizeof(uint32_t));
    if (!snapshot->predator_states || !snapshot->state) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < COUNT_OF(predator_members); i++)
        TRY(take_record(records, &predator_members[i], snapshot->predator_states, snapshot->predators,
                        sizeof(PredatorState), error));
    TRY(take_fields(records, &fields, snapshot, error));
    for (size_t id = 0; id < birds; id++)
        if (snapshot->state[FIELD_ID * birds + id] != id)
            return DAMAGED(error, "its birds are not in id order");
    const Member neighbour_stats = {"notes", 0, NEIGHBOUR_STATS * birds * sizeof(float), true};
    if (find_record(records, neighbour_stats.name, &(Bytes){0}, NULL) == STURNUS_OK) {
        snapshot->neighbour_stats = malloc(neighbour_stats.size);
        TRY(snapshot->neighbour_stats
                ? take_record(records, &neighbour_stats, snapshot->neighbour_stats, 1, 0, error)
                : OUT_OF_MEMORY(error));
    }
    TRY(take_poses(records, scene, snapshot, error));
    return take_neighbour_lists(records, scene, snapshot, error);
}

static sturnus_status check_magic(const void *bytes, size_t size, sturnus_error *error) {
    if (size > 0 && memcmp(bytes, MAGIC, size < MAGIC_SIZE ? size : MAGIC_SIZE) == 0) return STURNUS_OK;
    return BAD_INPUT(
        error, "this is not a Sturnus checkpoint; --checkpoint writes one, and --init takes bird files");
}

sturnus_status parse_checkpoint(const uint8_t *bytes, size_t size, sturnus_rule *rule, Checkpoint *checkpoint,
                                sturnus_error *error) {
    const size_t word = sizeof(uint32_t);
    uint32_t version = 0, checksum = 0;
    *checkpoint = (Checkpoint){0};
    TRY(check_magic(bytes, size, error));
    if (size >= MAGIC_SIZE + 2 * word) {
        memcpy(&version, bytes + MAGIC_SIZE, word);
        memcpy(&checksum, bytes + size - word, word);
    }
    if (!version || checksum != libdeflate_crc32(0, bytes, size - word))
        return BAD_INPUT(error, "the checkpoint is cut short or corrupt, since its checksum is wrong; copy "
                                "it again, or resume from an earlier one");
    if (version > FORMAT_VERSION)
        return BAD_INPUT(
            error,
            "the checkpoint has format version %u, and this Sturnus reads up to %u; use a newer Sturnus",
            version, FORMAT_VERSION);

    Bytes records = {bytes + MAGIC_SIZE + word, size - MAGIC_SIZE - 2 * word}, text;
    TRY(find_record(records, "note", &text, error));
    memcpy(checkpoint->note, text.at, text.size < STURNUS_NOTE_SIZE ? text.size : STURNUS_NOTE_SIZE - 1);
    if (find_record(records, "description", &text, NULL) == STURNUS_OK) {
        if (!(checkpoint->description = calloc(text.size + 1, 1))) return OUT_OF_MEMORY(error);
        memcpy(checkpoint->description, text.at, text.size);
    }
    // An earlier release kept no history, so its checkpoint counts as a flight of its own.
    if (take_record(records, &(Member)MEMBER("history", Snapshot, history, false), &checkpoint->snapshot, 1,
                    0, NULL) != STURNUS_OK)
        checkpoint->snapshot.history = checksum;
    bool ruled = find_record(records, "rule", &text, NULL) == STURNUS_OK;
    if (ruled && !rule) return BAD_INPUT(error, RULE_NOT_LOADED);
    if (rule && (!ruled || text.size != sizeof rule->hash || memcmp(text.at, &rule->hash, text.size) != 0))
        return BAD_INPUT(error, "the checkpoint was flown by another rule; give the very file that it had, "
                                "or carry on from its birds with --init");
    TRY(find_record(records, "scene", &text, error));
    TRY(parse_scene(text.at, text.size, "its scene", rule, &checkpoint->scene, error));
    TRY(check_scene(checkpoint->scene, error));
    return take_snapshot_from(records, checkpoint->scene, &checkpoint->snapshot, error);
}

void free_checkpoint(Checkpoint *checkpoint) {
    sturnus_scene_free(checkpoint->scene);
    free(checkpoint->description);
    free_snapshot(&checkpoint->snapshot);
}

// ---- Writing only what can be read ----

static sturnus_status encode(sturnus_simulation *simulation, const char *note, const char *description,
                             char **bytes, size_t *size, sturnus_error *error) {
    char *scene = NULL;
    FILE *stream = open_memory(&scene, size);
    if (!stream) return OUT_OF_MEMORY(error);
    sturnus_scene_print(simulation->authored, stream);
    Snapshot snapshot = {0};
    sturnus_status status = close_memory(stream, &scene, size) ? take_snapshot(simulation, &snapshot, error)
                                                               : OUT_OF_MEMORY(error);
    stream = status == STURNUS_OK ? open_memory(bytes, size) : NULL;
    if (stream) put_checkpoint(stream, scene, note ? note : "", description, simulation, &snapshot);
    free_snapshot(&snapshot);
    free(scene);
    TRY(status);
    return close_memory(stream, bytes, size) ? STURNUS_OK : OUT_OF_MEMORY(error);
}

// The checkpoint is made in memory and read back, so that a good one is never replaced by one that the reader
// refuses.
sturnus_status print_checkpoint(sturnus_simulation *simulation, const char *note, const char *description,
                                FILE *stream, sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    sturnus_status status = encode(simulation, note, description, &bytes, &size, error);
    if (status == STURNUS_OK) {
        Checkpoint read_back = {0};
        status = size > LARGEST_CHECKPOINT
                     ? BAD_INPUT(error, "it is larger than %zu MiB", LARGEST_CHECKPOINT >> 20)
                     : parse_checkpoint((uint8_t *)bytes, size, simulation->model.rule, &read_back, error);
        free_checkpoint(&read_back);
        if (status != STURNUS_OK)
            prefix_message(error, "no checkpoint is written, since it could not be read again");
    }
    if (status == STURNUS_OK) fwrite(bytes, 1, size, stream);
    free(bytes);
    return status;
}

sturnus_status sturnus_print_checkpoint(sturnus_simulation *simulation, const char *note, FILE *stream,
                                        sturnus_error *error) {
    return print_checkpoint(simulation, note, NULL, stream, error);
}

// ---- Resuming ----

static sturnus_status starts_as_checkpoint(const void *bytes, size_t size, const char *path,
                                           sturnus_error *error) {
    sturnus_status status = check_magic(bytes, size, error);
    if (status != STURNUS_OK) prefix_message(error, "%s", path);
    return status;
}

sturnus_status sturnus_resume_in(sturnus_context *context, const char *path, sturnus_simulation **simulation,
                                 char note[STURNUS_NOTE_SIZE], sturnus_error *error) {
    return sturnus_resume_with(context, path, NULL, simulation, note, error);
}

sturnus_status sturnus_resume_with(sturnus_context *context, const char *path, sturnus_rule *rule,
                                   sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                                   sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    Checkpoint checkpoint;
    *simulation = NULL;
    TRY(read_whole_file(path, LARGEST_CHECKPOINT, starts_as_checkpoint, &bytes, &size, error));
    sturnus_status status = parse_checkpoint((uint8_t *)bytes, size, rule, &checkpoint, error);
    free(bytes);
    if (status != STURNUS_OK) prefix_message(error, "%s", path);
    if (status == STURNUS_OK)
        status = restore_snapshot(context, checkpoint.scene, &checkpoint.snapshot, simulation, error);
    if (status == STURNUS_OK) {
        memcpy((*simulation)->note, checkpoint.note, STURNUS_NOTE_SIZE);
        (*simulation)->description = checkpoint.description;
        checkpoint.description = NULL;
    }
    if (note) memcpy(note, checkpoint.note, STURNUS_NOTE_SIZE);
    free_checkpoint(&checkpoint);
    return status;
}

sturnus_status sturnus_resume(const char *path, const sturnus_options *options,
                              sturnus_simulation **simulation, char note[STURNUS_NOTE_SIZE],
                              sturnus_error *error) {
    sturnus_context *context = sturnus_context_new(options);
    sturnus_status status = sturnus_resume_in(context, path, simulation, note, error);
    sturnus_context_free(context);
    return status;
}
