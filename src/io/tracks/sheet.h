// A bird file of any format as named columns of cells, before it is known what they mean.
#ifndef IO_TRACKS_SHEET_H
#define IO_TRACKS_SHEET_H
#include "base/cursor.h"
#include "io/tracks/names.h"

#define MAX_COLUMNS 65536
#define UNNAMED_COLUMN "further %zu of %zu" // An array's columns after the velocities get these names.
#define MAX_ROWS STURNUS_MOST_BIRDS

typedef enum {
    CELL_PLAIN,   // A number with no mark in it.
    CELL_MISSING, // An empty cell, or one such as NaN or inf.
    CELL_WORD,    // A word. Its value is a hash, which only tells words apart.
    CELL_STAMP,   // A date or a time of day, in seconds.
    // These kinds are numbers, by the decimal mark that they show: 2.5; 1.250, which might be thousands; and
    // 1,250.75.
    CELL_POINT,
    CELL_MAYBE_POINT,
    CELL_GROUPED_POINT,
    CELL_COMMA,
    CELL_MAYBE_COMMA,
    CELL_GROUPED_COMMA,
    CELL_KINDS
} CellKind;

typedef struct {
    char name[96];
    char unit[32];   // Its unit, from a row of units.
    char animal[48]; // Its animal, from a header row of individuals.
    Meaning meaning; // choose_columns fills it in.
    bool is_numeric; // If true, it is used for its numbers.
    double *values;
    uint8_t *kinds;
    size_t count_of[CELL_KINDS],
        first_of[CELL_KINDS]; // The number of rows of each kind, and the first such row.
    char first_word[41];
} Column;

typedef struct {
    Column *columns;
    size_t count, rows, capacity;
    uint32_t *lines;    // Each row's line, or in a binary file its number from 1.
    size_t line;        // The line at which reading failed, or 0.
    size_t first_field; // The number of columns before the fields, if Sturnus wrote the file; or else 0.
    char separator;
    bool is_array;
    double wrap[3]; // The period that the file gives each axis, or 0.
} Sheet;

// Adds a column. Returns NULL if there is no room for another.
PRINTF_LIKE(2, 3) Column *add_column(Sheet *sheet, const char *format, ...);
// Adds rows of missing cells, from that line on.
sturnus_status add_rows(Sheet *sheet, size_t count, size_t line, sturnus_error *error);
// Adds a column that gives every row this time, in seconds.
sturnus_status add_time(Sheet *sheet, double time, sturnus_error *error);
CellKind read_cell(const char *text, double *value);
void put_text(Column *column, size_t row, const char *text);
void put_number(Column *column, size_t row, double value);
// Decides what points and commas mean in the numeric columns, which must hold no words.
sturnus_status settle_numbers(Sheet *sheet, sturnus_error *error);
void free_sheet(Sheet *sheet);

// Reads a number, as text if the scalar's size is 0. Returns false at the end, or at anything else.
bool take_number(Cursor *cursor, Scalar scalar, double *value);

#define CUT_SHORT(error) BAD_INPUT(error, "it is cut short or damaged; save or copy it again")

// These read each format. `columns` is the user's choice of columns, which helps to find the header.
sturnus_status read_table(char *text, const char *columns, Sheet *sheet, sturnus_error *error);
sturnus_status read_lammps(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_ply(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_vtk(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_vtk_xml(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_npy(Cursor cursor, Sheet *sheet, sturnus_error *error);
// Gets an attribute of the XML tag at the cursor, with its entities decoded. It is empty if the tag lacks it.
void xml_attribute(Cursor tag, const char *name, char *value, size_t size);
// Adds a column for each component of a VTK array, and fills them from the cursor. The points have no name.
sturnus_status take_array(Cursor *cursor, Scalar scalar, const char *name, size_t components, Sheet *sheet,
                          sturnus_error *error);

#endif
