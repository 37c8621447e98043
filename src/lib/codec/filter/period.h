/* Finds the distances at which a tile's bytes resemble each other. */
#ifndef GDTOOL_CODEC_FILTER_PERIOD_H
#define GDTOOL_CODEC_FILTER_PERIOD_H

#include "codec/filter/steps.h"

enum {
    PERIOD_MIN_TILE_NBYTES = 256,
    PERIOD_NCOLUMNS = 16,
};

/* A tile and its periods. These are always found, even in data that has none to speak of. */
struct periods {
    const uint8_t *tile;
    size_t tile_nbytes;
    unsigned record_nbytes; /* 2 to FILTER_MAX_NPLANES */
    unsigned rival_nbytes;  /* the next best that is no multiple of it */
    unsigned row_nbytes;    /* longer: a row of pixels, or a frame. 0 in a very short tile */
    bool is_noise;          /* neither the record nor the row does better than chance */
};

/* The tile has at least PERIOD_MIN_TILE_NBYTES. */
struct periods period_find(const uint8_t *tile, size_t nbytes);

/* Sets noise[i] to how much the bytes in column i differ from those `distance` before them. */
void period_column_noise(const struct periods *periods, size_t distance,
                         int32_t noise[PERIOD_NCOLUMNS]);

#endif
