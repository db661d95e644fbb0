// A bird file of any format as named columns of cells, before it is known what they mean.
#ifndef IO_TRACKS_SHEET_H
#define IO_TRACKS_SHEET_H
#include "base/cursor.h"

#define MOST_COLUMNS 65536
#define MOST_ROWS STURNUS_MOST_BIRDS

typedef enum {
    CELL_PLAIN,   // a number with no mark in it
    CELL_MISSING, // empty, or such as NaN and inf
    CELL_WORD,    // its value is a hash, good only for telling words apart
    CELL_STAMP,   // a date or a time of day, in seconds
    // By the decimal mark that a number shows: 2.5; 1.250, which might be thousands; and 1,250.75.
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
    char unit[32];   // from a row of units
    char animal[48]; // from a header row of individuals
    double *values;
    uint8_t *kinds;
    size_t count_of[CELL_KINDS], first_of[CELL_KINDS]; // rows
    char first_word[41];
} Column;

typedef struct {
    Column *columns;
    size_t count, rows, capacity;
    uint32_t *lines; // of each row; in a binary file, its number from 1
    size_t line;     // at which reading failed, or 0
    char separator;
    double wrap[3]; // the period that the file itself gives each axis, or 0
} Sheet;

// NULL when there is no room for another.
__attribute__((format(printf, 2, 3))) Column *add_column(Sheet *sheet, const char *format, ...);
// Adds rows of missing cells, from that line on.
sturnus_status add_rows(Sheet *sheet, size_t count, size_t line, sturnus_error *error);
// Adds a column that gives every row this time, in seconds.
sturnus_status add_time(Sheet *sheet, double time, sturnus_error *error);
CellKind read_cell(const char *text, double *value);
void put_text(Column *column, size_t row, const char *text);
void put_number(Column *column, size_t row, double value);
// Settles what points and commas mean in these columns, which must hold no words. Takes NULLs among them.
sturnus_status settle_numbers(Sheet *sheet, Column *const *columns, size_t count, sturnus_error *error);
void free_sheet(Sheet *sheet);

// In text if the scalar's size is 0. False at the end, or at what is no number.
bool take_number(Cursor *cursor, Scalar scalar, double *value);

#define CUT_SHORT(error) BAD_INPUT(error, "it is cut short or damaged; save or copy it again")

// The formats. `columns` is the user's choice of them, which helps to find the header.
sturnus_status read_table(char *text, const char *columns, Sheet *sheet, sturnus_error *error);
sturnus_status read_lammps(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_ply(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_vtk(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_vtk_xml(Cursor cursor, Sheet *sheet, sturnus_error *error);
sturnus_status read_npy(Cursor cursor, Sheet *sheet, sturnus_error *error);
// An attribute of the XML tag at the cursor, with its entities decoded; empty if it has none such.
void xml_attribute(Cursor tag, const char *name, char *value, size_t size);
// Adds a column for each component of a VTK array, and fills them from the cursor. The points have no name.
sturnus_status take_array(Cursor *cursor, Scalar scalar, const char *name, size_t components, Sheet *sheet,
                          sturnus_error *error);

#endif
