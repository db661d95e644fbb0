// What the writers of bird files and trajectories share, with each other and with the reader.
#ifndef IO_BIRD_FILE_H
#define IO_BIRD_FILE_H
#include "base/status.h"

// The columns that come before the fields, as the reader names them. Each text lists layouts, with spaces
// between: a bird file and a trajectory; and a .ply of run, a .ply of render, and a .vtk or .vtu.
#define TABLE_LAYOUTS "id,x,y,z,vx,vy,vz frame,time,id,x,y,z,vx,vy,vz"
#define CLOUD_LAYOUTS                                                        \
    "x,y,z,vx,vy,vz,id x,y,z,vx,vy,vz,qw,qx,qy,qz,wing_phase,wing_angle,id " \
    "x,y,z,velocity_x,velocity_y,velocity_z,id"

// Writes a header that starts with `start`, and its line end.
void write_csv_header(const char *start, const sturnus_columns *columns, char *header, size_t size);
// Prints a row for each bird, with `start` in front of each.
void print_csv_rows(const char *start, const sturnus_flock *flock, const sturnus_columns *columns,
                    FILE *stream);
// Returns the four bytes of a value in a binary file, as a float or as an integer.
uint32_t word_of(float value, bool whole);
// Like sturnus_flock_print_with. With `ends_whole`, the last column is of integers.
void print_birds(const sturnus_flock *flock, const sturnus_columns *columns, bool ends_whole,
                 const char *path, FILE *stream);

#endif
