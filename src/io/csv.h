// The reader of bird tables: CSV and its relatives, as programs and spreadsheets really save them.
#ifndef IO_CSV_H
#define IO_CSV_H
#include "base/status.h"

#define LARGEST_BIRD_FILE ((size_t)(SIZE_MAX > UINT32_MAX ? 4096 : 1024) << 20)
#define LARGEST_COORDINATE 1e15

enum {
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_VX,
    COLUMN_VY,
    COLUMN_VZ,
    COLUMN_ID,
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMNS
};

typedef struct {
    double value[COLUMNS]; // zero in a column that the file lacks
    size_t line;
} BirdRow;

typedef struct {
    BirdRow *rows;
    size_t count;
    bool has[COLUMNS];
    bool named;  // the ids are words; their values are then hashes, good only for telling birds apart
    size_t gaps; // rows left out because their position is missing
    size_t first_gap_line;
} BirdTable;

// The caller frees table->rows.
sturnus_status parse_bird_table(const void *bytes, size_t size, const char *origin, BirdTable *table,
                                sturnus_error *error);

#endif
