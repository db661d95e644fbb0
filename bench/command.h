// The interface between main() and the benchmark.
#ifndef BENCH_COMMAND_H
#define BENCH_COMMAND_H
#include "app/app.h"

extern const Command bench_command;

#endif
